using System.Text.Json;
using SkGpu.Data;
using SkGpu.Fitting;
using SkGpu.Surfaces;

namespace SkGpu.Storage;

/// <summary>A treed model's boundaries, and the model of each part.</summary>
internal sealed record TreeFields(Tree<ModelDocument> Tree) : IModelExtension
{
    private const string Field = "tree";

    public static ExtensionKind Kind { get; } =
        new(Field, (model, part) => model is TreedModel treed ? new TreeFields(treed.Tree.Select(part)) : null, Read);

    public void Write(Utf8JsonWriter json) => Write(json, Field, Tree);

    public Metamodel Build(Metamodel plain, RunContext context) =>
        new TreedModel(plain, (Fork<Metamodel>)Tree.Select(part => part.Build(context)));

    private static void Write(Utf8JsonWriter json, string name, Tree<ModelDocument> tree) => json.WriteObject(name, () =>
    {
        if (tree is not Fork<ModelDocument> fork)
        {
            json.WritePropertyName("model");
            ModelWriter.WriteModel(json, tree.Leaves[0]);
            return;
        }
        json.WriteString("input", fork.Leaves[0].Data.InputNames[fork.Boundary.Input]);
        json.WriteNumbers("knots", fork.Boundary.Knots);
        json.WriteNumbers("shares", fork.Boundary.Shares);
        Write(json, "low", fork.Low);
        Write(json, "high", fork.High);
    });

    private static TreeFields Read(JsonField field, ModelDocument plain, ReadSettings settings)
    {
        Observations data = plain.Data;
        Tree<ModelDocument> Node(JsonField node) =>
            node.Optional("model") is { } part ? new Leaf<ModelDocument>(Part(part)) : Split(node);
        Fork<ModelDocument> Split(JsonField node) => new(ReadBoundary(node, data), Node(node["low"]), Node(node["high"]));
        ModelDocument Part(JsonField model)
        {
            ModelDocument part = ModelReader.ReadPart(model, settings);
            bool isAlike = part.Data.InputNames.SequenceEqual(data.InputNames)
                && part.Data.InputKinds.SequenceEqual(data.InputKinds);
            Require.NoObstacle(Compatibility.Obstacle(Compatibility.FeaturesOf(part.Data, part.Options) | Feature.AskedTree));
            return isAlike ? part : throw model.Wrong("has other inputs than its model");
        }

        Fork<ModelDocument> tree = Split(field);
        IEnumerable<double[]> held = tree.Leaves.SelectMany(part => part.Data.Points).Select(point => point.Inputs);
        IEnumerable<double[]> all = data.Points.Select(point => point.Inputs);
        return held.Order(InputsComparer.Instance).SequenceEqual(all, InputsComparer.Instance)
            ? new(tree)
            : throw field.Wrong("should hold each design point in one part");
    }

    private static Boundary ReadBoundary(JsonField node, Observations data)
    {
        int input = data.InputNames.ToList().IndexOf(node["input"].Text());
        InputKind kind = input >= 0 ? data.InputKinds[input] : throw node["input"].Wrong("is not one of the model's inputs");
        double[] knots = node["knots"].Numbers(null, ModelReader.LargestValue);
        double[] shares = node["shares"].Numbers(knots.Length, 0, 1);
        if (kind.IsCategory && !knots.SequenceEqual(kind.Values))
            throw node["knots"].Wrong("should list every level");
        if (kind.IsCategory)
            return new(input, kind, knots, shares);
        if (shares is not [1, .., 0] || shares.Zip(shares[1..]).Any(pair => pair.First < pair.Second))
            throw node["shares"].Wrong("should fall from 1 to 0");
        IEnumerable<double> gaps = knots.Zip(knots[1..], (from, to) => Boundary.Distance(kind, from, to));
        bool rises = gaps.All(gap => gap > 0 && double.IsFinite(gap));
        var box = InputBox.Around(data);
        return rises && knots[0] >= box.Lower[input] && knots[^1] <= box.Upper[input]
            ? new(input, kind, knots, shares)
            : throw node["knots"].Wrong("should rise, within the input's range");
    }
}
