using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Lanes;

namespace SkGpu.Exports.Formulas;

/// <summary>A lane that computes nothing, but records each operation as a <see cref="Formulas.Step"/>.</summary>
internal readonly struct Term(Step step) : ILane<Term>, IFunctions<Term>
{
    public Step Step => step;

    public static implicit operator Term(double value) => Of(value);

    public static Term operator +(Term a, Term b) => a.Step.Is(0) ? b : b.Step.Is(0) ? a : Apply(Operation.Add, a, b);

    public static Term operator -(Term a, Term b) => b.Step.Is(0) ? a : Apply(Operation.Subtract, a, b);

    public static Term operator *(Term a, Term b) => a.Step.Is(1) ? b : b.Step.Is(1) ? a : Apply(Operation.Multiply, a, b);

    public static Term operator /(Term a, Term b) => b.Step.Is(1) ? a : Apply(Operation.Divide, a, b);

    public static Term Of(double value) => new(new(Operation.Number, 1) { Numbers = [value] });

    public static Term Input(int index) => new(new(Operation.Input, 1) { Index = index });

    public static Term Vector(string name, double[] values) => Table(name, values, values.Length);

    public static Term Table(string name, double[] values, int width) =>
        new(new(Operation.Table, width) { Numbers = values, Name = name });

    public static Term Sum(IEnumerable<Term> terms) => terms.Aggregate(Of(0), (sum, term) => sum + term);

    public static Term Fma(Term a, Term b, Term c) => a * b + c;

    public static Term Fnma(Term a, Term b, Term c) => c - a * b;

    public static Term Abs(Term x) => Apply(Operation.Abs, x);

    public static Term Sqrt(Term x) => Apply(Operation.Sqrt, x);

    public static Term Exp(Term x) => Apply(Operation.Exp, x);

    public static Term Log(Term x) => Apply(Operation.Log, x);

    public static Term Exp2(Term x) => Exp(x * Math.Log(2));

    public static Term Power(Term x, double p) => Apply(Operation.Power, x, p);

    public static Term Min(Term a, Term b) => Guard(a, b, a, Apply(Operation.Min, a, b));

    public static Term Max(Term a, Term b) => Guard(a, b, a, Apply(Operation.Max, a, b));

    /// <summary>Either limit may be infinite.</summary>
    public static Term Clamp(Term x, double lower, double upper)
    {
        Term raised = double.IsFinite(lower) ? Max(x, lower) : x;
        return double.IsFinite(upper) ? Min(raised, upper) : raised;
    }

    public static Term IfLess(Term a, Term b, Term then, Term otherwise) =>
        Guard(a, b, then, Apply(Operation.IfLess, a, b, then, otherwise));

    /// <summary>A formula may use this only to skip work, since any other lane of a vector can make it true.</summary>
    public static bool AnyLess(Term a, Term b) => true;

    /// <inheritdoc cref="Operation.Row"/>
    public static Term Row(Term level, Term table) => new(new(Operation.Row, table.Step.Width, level.Step, table.Step));

    /// <inheritdoc cref="Operation.Dot"/>
    public static Term Dot(Term vector, Term row) => new(new(Operation.Dot, 1, vector.Step, row.Step));

    /// <inheritdoc cref="Operation.SquaredNorm"/>
    public static Term SquaredNorm(Term vector, Term square) => new(new(Operation.SquaredNorm, 1, vector.Step, square.Step));

    /// <inheritdoc cref="Operation.ExponentialSum"/>
    public static Term ExponentialSum(Term vector, Term rates, Term weights) =>
        new(new(Operation.ExponentialSum, vector.Step.Width, vector.Step, rates.Step, weights.Step));

    static Term ILane<Term>.Round(Term x) => throw NoBits();

    static Term ILane<Term>.Scale(Term x, Term n) => throw NoBits();

    static Term ILane<Term>.Exponent(Term x) => throw NoBits();

    static Term ILane<Term>.Mantissa(Term x) => throw NoBits();

    /// <summary>The same number, with a name to show beside it.</summary>
    public Term Named(string name) =>
        step.Operands.Length == 0 ? this : new(new(step.Operation, step.Width, step.Operands) { Name = name });

    private static Term Apply(Operation operation, params Term[] operands)
    {
        Step[] steps = Array.ConvertAll(operands, operand => operand.Step);
        return new(new(operation, steps.Max(operand => operand.Width), steps));
    }

    /// <summary>Only a family's formula compares vectors with these limits, and it does so to stay within the doubles.</summary>
    private static Term Guard(Term value, Term limit, Term usual, Term guarded)
    {
        double[] limits = [Constants.Negligible, Constants.NegligibleExponent, Terms<Term>.LargestSum];
        return value.Step.IsVector && limits.Any(limit.Step.Is)
            ? new(new(guarded.Step.Operation, guarded.Step.Width, guarded.Step.Operands) { Unguarded = usual.Step })
            : guarded;
    }

    private static NotSupportedException NoBits() =>
        new("An exported formula cannot take a number apart. Write the family with the lane's Exp2 and Power.");
}
