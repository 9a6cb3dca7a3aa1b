using Onnx;
using SkGpu.Exports.Formulas;
using static Onnx.TensorProto.Types;
using static SkGpu.Exports.Graphs.GraphBuilder;

namespace SkGpu.Exports.Graphs;

/// <summary>
/// The graph for one block of points. Every value has a row for each point. It uses only operators that ONNX Runtime has long had
/// for doubles.
/// </summary>
/// <remarks>
/// Nothing is reshaped. The runtime would lose track of the number of rows, and take many seconds to plan its memory.
/// </remarks>
internal sealed class BlockGraph
{
    private const string Points = "block", State = "state", Rows = "rows";

    private readonly GraphBuilder graph = new(Points);
    private readonly Dictionary<Step, string> values = [];

    /// <summary>Its output has a column for each result. A point that is not valid gives NaN.</summary>
    public BlockGraph(ModelInput[] inputs, Step[] results)
    {
        // Blocks share nothing, but ONNX's reference evaluator misreads a scan that carries no state.
        Graph.Input.Add(Describe(State, "one"));
        Graph.Output.Add(Describe(graph.Add("Identity", State), "one"));

        Graph.Input.Add(Describe(Points, Rows, inputs.Length));
        string isValid = inputs.Select(Read).Aggregate((a, b) => graph.Add("And", a, b));
        foreach (Step step in Step.InOrder(results).Where(step => step.Operation != Operation.Input))
            values[step] = Write(step, Array.ConvertAll(step.Operands, operand => values[operand]));
        string[] columns =
            [.. results.Select(result => graph.Add("Where", isValid, values[result], graph.Number(double.NaN)))];
        Graph.Output.Add(Describe(graph.Add("Concat", columns, Attribute("axis", 1)), Rows, results.Length));
    }

    public GraphProto Graph => graph.Graph;

    /// <summary>The most numbers that a value has for one point.</summary>
    public long Widest => values.Keys.Max(step =>
        (long)step.Width * (step.Operation == Operation.ExponentialSum ? step.Operands[1].Rows : 1));

    /// <summary>Takes one column, and returns whether it is valid. Where it is not, a harmless value stands in.</summary>
    private string Read(ModelInput input, int column)
    {
        string given = graph.Add("Gather", [Points, graph.Integers(column)], Attribute("axis", 1));
        (double above, double below) = input.Kind.IsCategory ? (-1, input.Kind.Levels.Count)
            : (input.Kind.IsLog ? 0 : double.NegativeInfinity, double.PositiveInfinity);
        string isWithin =
            graph.Add("And", graph.Add("Less", graph.Number(above), given), graph.Add("Less", given, graph.Number(below)));
        string value = graph.Add("Where", isWithin, given, graph.Number(input.Lower));
        if (!input.Kind.IsCategory)
        {
            values[input.Value.Step] = value;
            return isWithin;
        }
        string whole = values[input.Value.Step] = graph.Cast(graph.Cast(value, DataType.Int64), DataType.Double);
        return graph.Add("And", isWithin, graph.Add("Equal", whole, given));
    }

    private string Write(Step step, string[] operands) => step.Operation switch
    {
        Operation.Number => graph.Number(step.Numbers[0]),
        Operation.Table => graph.Doubles(step.Numbers, step.Rows, step.Width),
        Operation.Add => graph.Add("Add", operands),
        Operation.Subtract => graph.Add("Sub", operands),
        Operation.Multiply => graph.Add("Mul", operands),
        Operation.Divide => graph.Add("Div", operands),
        Operation.Power => graph.Add("Pow", operands),
        Operation.Min => graph.Add("Min", operands),
        Operation.Max => graph.Add("Max", operands),
        Operation.Abs => graph.Add("Abs", operands),
        Operation.Sqrt => graph.Add("Sqrt", operands),
        Operation.Exp => graph.Add("Exp", operands),
        Operation.Log => graph.Add("Log", operands),
        Operation.IfLess => graph.Add("Where", graph.Add("Less", operands[..2]), operands[2], operands[3]),
        Operation.Row => graph.Add("Gather", operands[1], Squeeze(graph.Cast(operands[0], DataType.Int64))),

        // Not MatMul, into which the runtime would fold a constant factor as a float.
        Operation.Dot => graph.Add("Gemm", operands, Attribute("transB", 1)),
        Operation.SquaredNorm => graph.Add("ReduceSumSquare", [graph.Add("Gemm", operands)],
            new AttributeProto { Name = "axes", Type = AttributeProto.Types.AttributeType.Ints, Ints = { 1 } }),
        Operation.ExponentialSum => ExponentialSum(operands[0], operands[1], operands[2]),
        _ => throw new ArgumentOutOfRangeException(nameof(step)),
    };

    private string ExponentialSum(string vector, string rates, string weights)
    {
        string exponents = graph.Add("Mul", graph.Add("Unsqueeze", vector, graph.Integers(1)), rates);
        return Squeeze(graph.Add("MatMul", weights, graph.Add("Exp", exponents)));
    }

    private string Squeeze(string value) => graph.Add("Squeeze", value, graph.Integers(1));
}
