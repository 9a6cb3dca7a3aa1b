using System.Runtime.InteropServices;
using Google.Protobuf;
using Onnx;
using static Onnx.AttributeProto.Types;
using static Onnx.TensorProto.Types;

namespace SkGpu.Exports.Graphs;

/// <summary>Adds nodes and constants to an ONNX graph. A value is known by its name.</summary>
/// <param name="name">The graph's. It starts the name of each value, since those must differ from an enclosing graph's.</param>
internal sealed class GraphBuilder(string name)
{
    private readonly Dictionary<double, string> numbers = [];
    private int count;

    public GraphProto Graph { get; } = new() { Name = name };

    /// <summary>A tensor of doubles, with a free number of rows.</summary>
    public static ValueInfoProto Describe(string value, string rows, params long[] rest)
    {
        var shape = new TensorShapeProto { Dim = { new TensorShapeProto.Types.Dimension { DimParam = rows } } };
        shape.Dim.AddRange(rest.Select(length => new TensorShapeProto.Types.Dimension { DimValue = length }));
        return new() { Name = value, Type = new() { TensorType = new() { ElemType = (int)DataType.Double, Shape = shape } } };
    }

    public static AttributeProto Attribute(string key, long value) => new() { Name = key, Type = AttributeType.Int, I = value };

    public string Add(string operation, params string[] inputs) => AddNamed(NewName(), operation, inputs);

    public string Add(string operation, string[] inputs, params AttributeProto[] attributes) =>
        AddNamed(NewName(), operation, inputs, attributes);

    public string AddNamed(string output, string operation, string[] inputs, params AttributeProto[] attributes)
    {
        Graph.Node.Add(new NodeProto { OpType = operation, Input = { inputs }, Output = { output }, Attribute = { attributes } });
        return output;
    }

    /// <summary>Runs a graph on each slice of a tensor, with a state that nothing reads. Returns the results, stacked.</summary>
    public string Scan(GraphProto body, string slices)
    {
        var graph = new AttributeProto { Name = "body", Type = AttributeType.Graph, G = body };
        Add("Scan", [Doubles([0], 1), slices], Attribute("num_scan_inputs", 1), graph);
        Graph.Node[^1].Output.Add(NewName());
        return Graph.Node[^1].Output[^1];
    }

    public string Cast(string value, DataType type) => Add("Cast", [value], Attribute("to", (int)type));

    public string Number(double value) =>
        numbers.TryGetValue(value, out string? known) ? known : numbers[value] = Doubles([value]);

    public string Doubles(double[] values, params long[] shape)
    {
        var tensor = new TensorProto { Name = NewName(), DataType = (int)DataType.Double, Dims = { shape } };
        tensor.RawData = ByteString.CopyFrom(MemoryMarshal.AsBytes(values.AsSpan()));
        Graph.Initializer.Add(tensor);
        return tensor.Name;
    }

    public string Integers(params long[] values)
    {
        var tensor = new TensorProto { Name = NewName(), DataType = (int)DataType.Int64, Dims = { values.Length } };
        tensor.Int64Data.AddRange(values);
        Graph.Initializer.Add(tensor);
        return tensor.Name;
    }

    private string NewName() => FormattableString.Invariant($"{name}.{count++}");
}
