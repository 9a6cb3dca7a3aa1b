using System.Text.Json;
using SkGpu.Data;
using SkGpu.Fitting;
using SkGpu.Numerics;
using SkGpu.Structure;

namespace SkGpu.Storage;

/// <summary>
/// A model's <c>joint</c>. The entry around it is its response's separate model. The first entry of a system holds the rest of
/// that system, and the later ones name the first.
/// </summary>
/// <param name="System">Entries of one system share it.</param>
/// <param name="Place">Of this entry's response.</param>
internal sealed record JointDocument(JointParts System, int Place) : IModelExtension
{
    private const string Field = "joint";

    public static ExtensionKind Extension { get; } = new(Field,
        (model, part) => model is JointModel own ? new JointDocument(JointParts.Of(own.System, part), own.Place) : null, Read);

    /// <summary>The places of the system's responses that have an entry in the file, in the file's order.</summary>
    private int[] Entries { get; init; } = [Place];

    /// <summary>Tells each joint model among a file's entries which of its partners are there too.</summary>
    public static ModelDocument[] Introduced(IReadOnlyList<ModelDocument> entries)
    {
        JointDocument[] all = [.. entries.Select(entry => entry.Extension).OfType<JointDocument>()];
        return [.. entries.Select(entry => entry.Extension is not JointDocument own ? entry : entry with
        {
            Extension = own with { Entries = [.. all.Where(other => other.System.Rows == own.System.Rows)
                .Select(other => other.Place)] },
        })];
    }

    public void Write(Utf8JsonWriter json) => json.WriteObject(Field, () =>
    {
        if (Entries[0] != Place)
        {
            json.WriteString("with", System.Separate[Entries[0]].Data.ResponseName);
            return;
        }
        json.WriteObjects("responses", System.Separate.Index(), response =>
        {
            json.WriteString("name", response.Item.Data.ResponseName);
            json.WriteNumbers("noiseCorrelations", System.NoiseCorrelations[response.Index]);
            json.WriteNumbers("lenders", System.Lenders[response.Index].Select(place => (double)place));
            json.WriteObject("relation", () => RelationFields.Write(json, System.Relations[response.Index]));
            if (Entries.Contains(response.Index))
                return;
            json.WritePropertyName("model");
            ModelWriter.WriteModel(json, response.Item);
        });
        json.WriteObjects("rows", System.Rows, row =>
        {
            json.WriteNumbers("x", row.Inputs);
            json.WriteNumbers("means", row.Values);
            json.WriteNumber("n", row.Replications);
            json.WriteOptional("parts", row.Products is null ? null : row.Parts);
            json.WriteNumbers("products", row.Products);
        });
    });

    public Metamodel Build(Metamodel plain, RunContext context) => System.Build(Place, plain, context).Models[Place];

    private static JointDocument Read(JsonField field, ModelDocument plain, ReadSettings settings)
    {
        string name = plain.Data.ResponseName, holder = field.Optional("with")?.Text() ?? name;
        JsonField whole = settings.Entry(holder)?.Optional(Field)
            ?? throw field["with"].Wrong("should name a joint model of this file");
        JointParts system = settings.Once(holder, () => ReadSystem(whole, plain, settings));
        int place = Array.FindIndex(system.Separate, model => model.Data.ResponseName == name);
        return place >= 0 && whole["responses"].Items(each => each)[place].Optional("model") is null
            ? new(system, place)
            : throw whole["responses"].Wrong($"should list '{name}', without a model");
    }

    private static JointParts ReadSystem(JsonField field, ModelDocument first, ReadSettings settings)
    {
        JsonField[] responses = field["responses"].Items(response => response);
        int count = responses.Length;
        ModelDocument[] separate = Array.ConvertAll(responses, response => ModelReader.ReadPartner(
            response.Optional("model") ?? settings.Entry(response["name"].Text())
                ?? throw response["name"].Wrong("names no model of this file"),
            first, settings));
        if (count is < 2 or > JointSystem.MostResponses || separate.DistinctBy(model => model.Data.ResponseName).Count() < count)
            throw field["responses"].Wrong($"should be from 2 to {JointSystem.MostResponses} different ones");
        double[][] correlations = Array.ConvertAll(responses, response => response["noiseCorrelations"].Numbers(count, 1));
        double[][] possible = CorrelationMatrix.Of(count, (a, b) => correlations[a][b], least: 1e-6);
        if (!correlations.Zip(possible).All(rows => rows.First.SequenceEqual(rows.Second)))
            throw field["responses"].Wrong("should have noise correlations that are possible together");
        int[][] lenders = [.. responses.Select((response, place) =>
            response["lenders"].Items(lender => (int)lender.Integer(0, count - 1)).Except([place]).ToArray())];
        Relation[] relations = [.. responses.Select((response, place) =>
            RelationFields.Read(response["relation"], separate[place], lenders[place], areLevels: false))];
        JointRow[] rows = ReadRows(field["rows"], Array.ConvertAll(separate, model => model.Data));
        return new(separate, rows, correlations, lenders, relations);
    }

    private static JointRow[] ReadRows(JsonField field, Observations[] responses)
    {
        int count = responses.Length;
        JointRow[] rows = field.Items(row => new JointRow(row["x"].Numbers(responses[0].InputCount, ModelReader.LargestValue),
            row["means"].Items(mean =>
                mean.IsNull ? double.NaN : mean.Number(-ModelReader.LargestValue, ModelReader.LargestValue), count),
            row["n"].Count(1))
        {
            Parts = row.Optional("parts")?.Count(1) ?? 1,
            Products = row.Optional("products")?.Numbers(count * count),
        });
        foreach ((int place, Observations data) in responses.Index())
        {
            HashSet<double[]> settings = rows.Where(row => row.Has(place)).Select(row => row.Inputs)
                .ToHashSet(InputsComparer.Instance);
            if (!settings.SetEquals(data.Points.Select(point => point.Inputs)))
                throw field.Wrong($"should give '{data.ResponseName}' at its design points, and nowhere else");
        }
        return rows;
    }
}

/// <summary>A <see cref="JointSystem"/> as plain values.</summary>
internal sealed record JointParts(ModelDocument[] Separate, JointRow[] Rows, double[][] NoiseCorrelations, int[][] Lenders,
    Relation[] Relations)
{
    private JointSystem? built;

    public static JointParts Of(JointSystem system, Func<Metamodel, ModelDocument> part) => new(
        Array.ConvertAll(system.Models, model => part(model.Plain)), system.Data.Rows, system.NoiseCorrelations, system.LendersOf,
        Array.ConvertAll(system.Models, model => model.Relation));

    /// <summary>Once for all its entries, given the separate model at one place.</summary>
    public JointSystem Build(int place, Metamodel plain, RunContext context)
    {
        if (built is not null)
            return built;
        Metamodel[] separate = [.. Separate.Select((model, at) => at == place ? plain : model.Build(context))];
        var data = new JointObservations(Array.ConvertAll(separate, model => model.Data), Rows);
        return built = new(data, separate, NoiseCorrelations, Lenders, (at, _) => Relations[at], context);
    }
}
