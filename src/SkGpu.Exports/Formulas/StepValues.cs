using SkGpu.Numerics;

namespace SkGpu.Exports.Formulas;

/// <summary>The values of steps at one point, for a workbook's cells to show and for checking a formula.</summary>
internal sealed class StepValues
{
    private readonly Dictionary<Step, double[]> values = [];

    /// <param name="steps">Each after its operands.</param>
    /// <param name="point">The user's inputs.</param>
    public StepValues(IEnumerable<Step> steps, double[] point)
    {
        foreach (Step step in steps)
            values[step] = Evaluate(step, Array.ConvertAll(step.Operands, operand => values[operand]), point);
    }

    public double this[Step number] => values[number][0];

    private static double[] Evaluate(Step step, double[][] operands, double[] point) => step.Operation switch
    {
        Operation.Number or Operation.Table => step.Numbers,
        Operation.Input => [point[step.Index]],
        Operation.Row => operands[1].AsSpan((int)operands[0][0] * step.Width, step.Width).ToArray(),
        Operation.Dot => [Vectors.Dot(operands[0], operands[1])],
        Operation.SquaredNorm => [SquaredNorm(operands[0], operands[1])],
        Operation.ExponentialSum => Array.ConvertAll(operands[0],
            value => operands[1].Zip(operands[2], (rate, weight) => weight * Math.Exp(rate * value)).Sum()),
        _ => [.. Enumerable.Range(0, step.Width).Select(at => Element(step.Operation, operands, at))],
    };

    private static double Element(Operation operation, double[][] operands, int at)
    {
        double Operand(int which) => operands[which][at % operands[which].Length];
        double a = Operand(0);
        return operation switch
        {
            Operation.Add => a + Operand(1),
            Operation.Subtract => a - Operand(1),
            Operation.Multiply => a * Operand(1),
            Operation.Divide => a / Operand(1),
            Operation.Power => Math.Pow(a, Operand(1)),
            Operation.Min => Math.Min(a, Operand(1)),
            Operation.Max => Math.Max(a, Operand(1)),
            Operation.Abs => Math.Abs(a),
            Operation.Sqrt => Math.Sqrt(a),
            Operation.Exp => Math.Exp(a),
            Operation.Log => Math.Log(a),
            Operation.IfLess => a < Operand(1) ? Operand(2) : Operand(3),
            _ => throw new ArgumentOutOfRangeException(nameof(operation)),
        };
    }

    private static double SquaredNorm(double[] vector, double[] square)
    {
        var product = new double[vector.Length];
        for (int row = 0; row < vector.Length; row++)
            Vectors.AddScaled(product, vector[row], square.AsSpan(row * vector.Length, vector.Length));
        return Vectors.Dot(product, product);
    }
}
