using System.Text.Json.Nodes;
using Google.Protobuf;
using Onnx;
using SkGpu.Exports.Formulas;
using static SkGpu.Exports.Graphs.GraphBuilder;

namespace SkGpu.Exports.Graphs;

/// <summary>Writes formulas as an ONNX model, which takes its points block by block, so that its memory stays small.</summary>
internal static class OnnxModel
{
    /// <summary>A protocol buffer ends at 2 GiB.</summary>
    public const double MostNumbers = 250e6;

    // Those of ONNX 1.8.
    private const int Opset = 13, IrVersion = 7;

    // A block's widest value has about so many numbers, which stay in a processor's cache.
    private const int BlockNumbers = 1 << 16, FewestRows = 16, MostRows = 1024;

    private const string Points = "points", Rows = "n";

    public static void Write(ModelFormulas formulas, Stream stream)
    {
        var model = new ModelProto
        {
            IrVersion = IrVersion,
            OpsetImport = { new OperatorSetIdProto { Domain = "", Version = Opset } },
            ProducerName = "SkGpu",
            ProducerVersion = typeof(OnnxModel).Assembly.GetName().Version!.ToString(3),
            DocString = "A stochastic kriging model. Each row of 'points' holds the inputs that the metadata lists, " +
                "with a category as the index of its level, from 0. A point that is not valid gives NaN.",
            Graph = Graph(formulas),
        };
        JsonArray inputs = [.. formulas.Inputs.Select(Metadata)];
        JsonArray responses = Texts(formulas.Models.Select(each => each.Data.ResponseName));
        model.MetadataProps.Add(new StringStringEntryProto { Key = "inputs", Value = inputs.ToJsonString() });
        model.MetadataProps.Add(new StringStringEntryProto { Key = "responses", Value = responses.ToJsonString() });
        using var output = new CodedOutputStream(stream, bufferSize: 1 << 16, leaveOpen: true);
        model.WriteTo(output);
    }

    private static GraphProto Graph(ModelFormulas formulas)
    {
        (string Name, Step Step)[] results = formulas.Results(response => [("mean", response.Mean), ("mse", response.Mse)]);
        var block = new BlockGraph(formulas.Inputs, Array.ConvertAll(results, result => result.Step));
        var graph = new GraphBuilder("kriging");
        graph.Graph.Input.Add(Describe(Points, Rows, formulas.Inputs.Length));

        string rows = graph.Add("Gather", graph.Add("Shape", Points), graph.Integers(0));
        long blockRows = Math.Clamp(BlockNumbers / block.Widest, FewestRows, MostRows);
        string blocks = InBlocks(graph, rows, formulas.Inputs.Length, blockRows);
        string scanned = graph.Scan(block.Graph, blocks);
        foreach ((int index, (string name, _)) in results.Index())
        {
            string column = graph.Add("Gather", [scanned, graph.Integers(index)], Attribute("axis", 2));
            string padded = graph.Add("Reshape", column, graph.Integers(-1));
            graph.AddNamed(name, "Slice", [padded, graph.Integers(0), rows]);
            graph.Graph.Output.Add(Describe(name, Rows));
        }
        return graph.Graph;
    }

    /// <summary>The points, padded to fill blocks of equal size. Even with no points there is one row.</summary>
    private static string InBlocks(GraphBuilder graph, string rows, int inputs, long mostRows)
    {
        string Share(string parts) => graph.Add("Add", graph.Add("Div", rows, parts), graph.Integers(1));
        string Join(params string[] parts) => graph.Add("Concat", parts, Attribute("axis", 0));
        string blocks = Share(graph.Integers(mostRows));
        string size = Share(blocks);
        string missing = graph.Add("Sub", graph.Add("Mul", blocks, size), rows);
        string padded = graph.Add("Pad", Points, Join(graph.Integers(0, 0), missing, graph.Integers(0)));
        return graph.Add("Reshape", padded, Join(blocks, size, graph.Integers(inputs)));
    }

    private static JsonArray Texts(IEnumerable<string> texts) => [.. texts.Select(text => JsonValue.Create(text))];

    private static JsonObject Metadata(ModelInput input) => input.Kind.IsCategory
        ? new() { ["name"] = input.Name, ["levels"] = Texts(input.Kind.Levels) }
        : new() { ["name"] = input.Name, ["lower"] = input.Lower, ["upper"] = input.Upper };
}
