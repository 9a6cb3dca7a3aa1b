using System.Text.Json;
using SkGpu.Fitting;

namespace SkGpu.Storage;

/// <summary>What a model has beyond an ordinary one, as plain values. It is one more field of that model's entry.</summary>
internal interface IModelExtension
{
    /// <summary>Writes its field, with the name.</summary>
    void Write(Utf8JsonWriter json);

    /// <summary>The whole model, from the ordinary one. It fits nothing.</summary>
    Metamodel Build(Metamodel plain, RunContext context);
}

/// <summary>What every model of one file is read with.</summary>
/// <param name="Basis">Stands in for the trend functions that the file can only name.</param>
/// <param name="IsAsWritten">Whether its checksum holds, so that stored solutions count.</param>
/// <param name="Entries">The file's models.</param>
internal sealed record ReadSettings(TrendBasis? Basis, bool IsAsWritten, JsonField[] Entries)
{
    private readonly Dictionary<string, object> shared = [];

    public JsonField? Entry(string response) => Array.Find(Entries, entry => entry["response"].Text() == response);

    /// <summary>Reads something that several entries refer to by one name.</summary>
    public T Once<T>(string name, Func<T> read)
        where T : notnull => (T)(shared.GetValueOrDefault(name) ?? (shared[name] = read()));
}

/// <summary>One kind of extension.</summary>
/// <param name="Field">Its name in a model's entry.</param>
/// <param name="Of">From a model, given a way to make the documents of those within it. Null for another kind of model.</param>
/// <param name="Read">From that field, and what the entry's other fields hold.</param>
internal sealed record ExtensionKind(string Field, Func<Metamodel, Func<Metamodel, ModelDocument>, IModelExtension?> Of,
    Func<JsonField, ModelDocument, ReadSettings, IModelExtension> Read);

internal static class ModelExtensions
{
    private static readonly ExtensionKind[] Kinds =
    [
        // Monotone surfaces.
        ShapingFields.Kind,

        // Treed models.
        TreeFields.Kind,

        // Related outputs.
        FidelityDocument.Extension,
        JointDocument.Extension,
    ];

    public static IModelExtension? Of(Metamodel model, Func<Metamodel, ModelDocument> part) =>
        Kinds.Select(kind => kind.Of(model, part)).FirstOrDefault(extension => extension is not null);

    public static IModelExtension? Read(JsonField entry, ModelDocument plain, ReadSettings settings) =>
        Array.FindAll(Kinds, kind => entry.Optional(kind.Field) is not null) switch
        {
            [] when plain.Options.IsMonotone() => throw entry.Wrong($"has directions, and no '{ShapingFields.Name}'"),
            [] => null,
            [ExtensionKind kind] => kind.Read(entry[kind.Field], plain, settings),
            ExtensionKind[] kinds => throw entry[kinds[1].Field].Wrong($"cannot stand beside '{kinds[0].Field}'"),
        };
}
