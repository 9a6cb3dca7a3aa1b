using System.Text.Json;

namespace SkGpu.Cli.Engine;

/// <summary>An input's kind as an object with its <c>type</c>, and its <c>levels</c> or <c>values</c>.</summary>
internal static class KindJson
{
    private const string Category = "category", OneOf = "one-of", Unstated = "unstated";

    private static readonly (string Type, InputKind Kind)[] Plain =
    [
        ("real", InputKind.Real), ("int", InputKind.Integer), ("log", InputKind.Log), ("log-int", InputKind.LogInteger),
        ("bool", InputKind.Boolean),
    ];

    public static Dictionary<string, object?> Fields(InputKind kind) => new()
    {
        ["type"] = Array.Find(Plain, plain => plain.Kind.Equals(kind)).Type ?? (kind.IsCategory ? Category : OneOf),
        ["levels"] = kind.Levels,
        ["values"] = kind.Values,
    };

    public static InputKind Read(JsonElement kind) =>
        OptionJson.Field<bool>(kind, "inferred") ? Stated(kind).AsInferred() : Stated(kind);

    /// <summary>
    /// A range has a name and a kind, which may be left to the model. Without bounds, it holds all the kind's levels or values.
    /// </summary>
    public static InputRange ReadRange(JsonElement range)
    {
        string name = OptionJson.Field<string>(range, "name") ?? "";
        JsonElement kind = range.GetProperty("kind");
        return OptionJson.Field<double[]>(range, "bounds") is not [var lower, var upper] ? InputRange.Of(name, Read(kind))
            : OptionJson.Field<string>(kind, "type") == Unstated ? new(name, lower, upper)
            : new(name, lower, upper, Read(kind));
    }

    private static InputKind Stated(JsonElement kind) => OptionJson.Field<string>(kind, "type") switch
    {
        Category => InputKind.Category(OptionJson.Field<string[]>(kind, "levels") ?? []),
        OneOf => InputKind.OneOf(OptionJson.Field<double[]>(kind, "values") ?? []),
        var type => Array.Find(Plain, plain => plain.Type == type).Kind ?? throw new BadInputException(
            $"'{type}' is not a kind of input. Use {string.Join(", ", Plain.Select(plain => plain.Type))} or {Category}."),
    };
}
