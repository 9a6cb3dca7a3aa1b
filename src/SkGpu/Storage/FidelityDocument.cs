using System.Text.Json;
using SkGpu.Data;
using SkGpu.Fitting;
using SkGpu.Structure;

namespace SkGpu.Storage;

/// <summary>A model's <c>fidelity</c>. The entry around it is the highest level's separate model.</summary>
/// <param name="Name">Of the input that gives the level.</param>
/// <param name="Column">Its place among the runs' inputs.</param>
/// <param name="Kind">Its kind.</param>
/// <param name="Levels">Its values, in ascending order.</param>
/// <param name="Lower">The other levels' separate models.</param>
/// <param name="Relations">Of each level but the lowest.</param>
internal sealed record FidelityDocument(string Name, int Column, InputKind Kind, double[] Levels, ModelDocument[] Lower,
    Relation[] Relations) : IModelExtension
{
    private const string Field = "fidelity";

    public static ExtensionKind Extension { get; } = new(Field, (model, part) => model is FidelityModel own
        ? new FidelityDocument(own.LevelName, own.Column, own.LevelKind, own.Levels, [.. own.ByLevel[..^1].Select(part)],
            own.Relations)
        : null, Read);

    public void Write(Utf8JsonWriter json) => json.WriteObject(Field, () =>
    {
        json.WriteString("name", Name);
        json.WriteNumber("column", Column);
        json.WriteObject("kind", () => KindFields.Write(json, Kind));
        json.WriteNumbers("levels", Levels);
        json.WriteObjects("relations", Relations, relation => RelationFields.Write(json, relation));
        json.WriteStartArray("models");
        Array.ForEach(Lower, model => ModelWriter.WriteModel(json, model));
        json.WriteEndArray();
    });

    public Metamodel Build(Metamodel plain, RunContext context)
    {
        Metamodel[] separate = [.. Lower.Select(model => model.Build(context)), plain];
        var runs = LevelledRuns.Join(Array.ConvertAll(separate, model => model.Data), Levels, Column, Name, Kind);
        return FidelityModel.Stack(runs, separate, (level, _) => Relations[level - 1], context);
    }

    private static FidelityDocument Read(JsonField field, ModelDocument plain, ReadSettings settings)
    {
        (string name, InputKind kind) = (field["name"].Text(), KindFields.ReadKind(field["kind"]));
        if (string.IsNullOrWhiteSpace(name) || plain.Data.InputNames.Contains(name))
            throw field["name"].Wrong("should differ from every other input's");
        double[] levels = field["levels"].Numbers(null, ModelReader.LargestValue);
        if (levels.Length is < 2 or > LevelledRuns.MostLevels || levels.Zip(levels[1..]).Any(pair => pair.First >= pair.Second)
            || levels.Any(level => kind.Obstacle(name, level) is not null))
        {
            throw field["levels"].Wrong($"should be from 2 to {LevelledRuns.MostLevels} ascending values of its kind");
        }
        ModelDocument[] lower =
            field["models"].Items(model => ModelReader.ReadPartner(model, plain, settings), levels.Length - 1);
        ModelDocument[] all = [.. lower, plain];
        Relation[] relations = [.. field["relations"].Items(relation => relation, lower.Length).Select((relation, below) =>
            RelationFields.Read(relation, all[below + 1], [.. Enumerable.Range(0, below + 1)], areLevels: true))];
        return new(name, (int)field["column"].Integer(0, plain.Data.InputCount), kind, levels, lower, relations);
    }
}
