using System.Globalization;
using SkGpu.Exports.Formulas;

namespace SkGpu.Exports.Workbooks;

/// <summary>
/// Writes steps as spreadsheet formulas. A vector is not stored, but written out in the SUMPRODUCT or MMULT that takes it.
/// There MIN and MAX would take the whole array, and IF would need an array formula, so a choice is made by arithmetic.
/// </summary>
/// <param name="addressOf">Where a step is kept, or null if it has to be written out.</param>
internal sealed class FormulaText(Func<Step, string?> addressOf)
{
    /// <summary>How firmly some text holds together.</summary>
    private enum Binding { Sum, Product, Atom }

    public static string Number(double value) => (value + 0.0).ToString(CultureInfo.InvariantCulture);

    /// <summary>A step's own formula, even if it has an address.</summary>
    public string Of(Step step) => Write(step).Text;

    private string Operand(Step step, Binding needed = Binding.Sum)
    {
        (string text, Binding binding) = addressOf(step) is { } address ? (address, Binding.Atom) : Write(step);
        return binding < needed ? $"({text})" : text;
    }

    private (string Text, Binding Binding) Write(Step step)
    {
        if (step.Unguarded is { } plain)
            return Write(plain);
        Step[] of = step.Operands;
        return step.Operation switch
        {
            Operation.Number => (Number(step.Numbers[0]), step.Numbers[0] < 0 ? Binding.Sum : Binding.Atom),
            Operation.Add => Infix(of[0], "+", of[1], Binding.Sum),
            Operation.Subtract => Infix(of[0], "-", of[1], Binding.Sum),
            Operation.Multiply => Infix(of[0], "*", of[1], Binding.Product),
            Operation.Divide when of[1].IsVector => SafeQuotient(of[0], of[1]),
            Operation.Divide => Infix(of[0], "/", of[1], Binding.Product),
            Operation.Power => ($"{Operand(of[0], Binding.Atom)}^{Operand(of[1], Binding.Atom)}", Binding.Product),
            Operation.Min when step.IsVector => Choice(of[0], of[1], of[0], of[1]),
            Operation.Max when step.IsVector => Choice(of[0], of[1], of[1], of[0]),
            Operation.IfLess when step.IsVector => Choice(of[0], of[1], of[2], of[3]),
            _ => (Call(step.Operation, Array.ConvertAll(of, operand => Operand(operand)), step.IsVector), Binding.Atom),
        };
    }

    private static string Call(Operation operation, string[] of, bool isVector) => operation switch
    {
        Operation.Min => $"MIN({of[0]},{of[1]})",
        Operation.Max => $"MAX({of[0]},{of[1]})",
        Operation.Abs => $"ABS({of[0]})",
        Operation.Sqrt => $"SQRT({of[0]})",
        Operation.Exp => $"EXP({of[0]})",
        Operation.Log => $"LN({of[0]})",
        Operation.IfLess => $"IF({of[0]}<{of[1]},{of[2]},{of[3]})",
        Operation.Row => $"INDEX({of[1]},{of[0]}+1,{(isVector ? 0 : 1)})",
        Operation.Dot => $"SUMPRODUCT({of[0]},{of[1]})",
        Operation.SquaredNorm => $"SUMSQ(MMULT({of[0]},{of[1]}))",
        Operation.ExponentialSum => $"MMULT({of[2]},EXP(MMULT({of[1]},{of[0]})))",
        _ => throw new ArgumentOutOfRangeException(nameof(operation)),
    };

    private (string, Binding) Infix(Step left, string sign, Step right, Binding binding) =>
        ($"{Operand(left, binding)}{sign}{Operand(right, binding + 1)}", binding);

    /// <summary>A family divides by zero only in a branch that it does not take, and arithmetic takes both.</summary>
    private (string, Binding) SafeQuotient(Step numerator, Step denominator) =>
        ($"{Operand(numerator, Binding.Product)}/({Operand(denominator)}+({Operand(denominator)}=0))", Binding.Product);

    private (string, Binding) Choice(Step a, Step b, Step then, Step otherwise)
    {
        string Branch(string test, Step value) => $"({Operand(a)}{test}{Operand(b)})*{Operand(value, Binding.Product)}";
        return otherwise.Is(0) ? (Branch("<", then), Binding.Product)
            : then.Is(0) ? (Branch(">=", otherwise), Binding.Product)
            : ($"{Branch("<", then)}+{Branch(">=", otherwise)}", Binding.Sum);
    }
}
