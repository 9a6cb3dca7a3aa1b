using SkGpu.Kernels.Lanes;
using static System.FormattableString;

namespace SkGpu.Reports.Html;

/// <summary>A lane that computes nothing, but writes each operation down as a statement of JavaScript.</summary>
/// <param name="text">A variable, or a constant expression.</param>
/// <param name="statements">The function that is being written. Null for a constant.</param>
internal readonly struct ScriptLane(string text, List<string>? statements) : ILane<ScriptLane>
{
    private readonly List<string>? statements = statements;

    public static ScriptLane operator +(ScriptLane a, ScriptLane b) => Step($"{a} + {b}", a, b);

    public static ScriptLane operator -(ScriptLane a, ScriptLane b) => Step($"{a} - {b}", a, b);

    public static ScriptLane operator *(ScriptLane a, ScriptLane b) => Step($"{a} * {b}", a, b);

    public static ScriptLane operator /(ScriptLane a, ScriptLane b) => Step($"{a} / {b}", a, b);

    public static ScriptLane Fma(ScriptLane a, ScriptLane b, ScriptLane c) => Step($"{c} + {a} * {b}", a, b, c);

    public static ScriptLane Fnma(ScriptLane a, ScriptLane b, ScriptLane c) => Step($"{c} - {a} * {b}", a, b, c);

    public static ScriptLane Abs(ScriptLane x) => Step($"Math.abs({x})", x);

    public static ScriptLane Sqrt(ScriptLane x) => Step($"Math.sqrt({x})", x);

    public static ScriptLane Min(ScriptLane a, ScriptLane b) => Step($"Math.min({a}, {b})", a, b);

    public static ScriptLane Max(ScriptLane a, ScriptLane b) => Step($"Math.max({a}, {b})", a, b);

    public static ScriptLane Round(ScriptLane x) => Step($"Math.round({x})", x);

    public static ScriptLane IfLess(ScriptLane a, ScriptLane b, ScriptLane then, ScriptLane otherwise) =>
        Step($"{a} < {b} ? {then} : {otherwise}", a, b, then, otherwise);

    public static ScriptLane Scale(ScriptLane x, ScriptLane n) => Step($"{x} * 2 ** {n}", x, n);

    public static ScriptLane Exp2(ScriptLane x) => Step($"2 ** {x}", x);

    public static ScriptLane Exponent(ScriptLane x) => Step($"Math.floor(Math.log2({x}))", x);

    public static ScriptLane Mantissa(ScriptLane x) => Step($"{x} / 2 ** {Exponent(x)}", x);

    public static ScriptLane Of(double value) =>
        new(double.IsNegative(value) ? Invariant($"({value:R})") : Invariant($"{value:R}"), null);

    /// <summary>A formula may use this only to skip work, since any other lane of a vector can make it true.</summary>
    public static bool AnyLess(ScriptLane a, ScriptLane b) => true;

    public override string ToString() => text;

    private static ScriptLane Step(string expression, params ScriptLane[] operands)
    {
        List<string>? function = Array.Find(operands, operand => operand.statements is not null).statements;
        if (function is null)
            return new($"({expression})", null);
        string variable = Invariant($"v{function.Count}");
        function.Add($"    const {variable} = {expression};\n");
        return new(variable, function);
    }
}
