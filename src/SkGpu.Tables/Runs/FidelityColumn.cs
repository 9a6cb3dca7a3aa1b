using static SkGpu.Tables.Wording;

namespace SkGpu.Tables;

/// <summary>The column that gives each run's level of fidelity. It is an input, whatever it looks like.</summary>
internal static class FidelityColumn
{
    /// <summary>Puts it among the inputs that are named; or takes it out of them, where a table may lack it and does.</summary>
    public static RunTableOptions Complete(string file, RunTableOptions options, string[] names)
    {
        if (options.Fidelity is not { } column)
            return options;
        int place = ColumnNames.Find(names, Unit.SplitName(column).Bare);
        place = ColumnNames.Find(names, column) is >= 0 and int exact ? exact : place;
        if (place < 0)
            return options.MayLackFidelity ? Without(column, options) : throw Absent(file, column, options, names);

        bool IsIt(string name) => name == column || ColumnNames.Find(names, name) == place;
        if (options.Responses?.Any(IsIt) == true)
            throw new BadInputException($"{file}: column {Quote(column)} cannot be both a response and the fidelity.");
        if (options.Categories?.Any(IsIt) == true)
            throw Unordered(file, column, []);
        return options with
        {
            Fidelity = options.Kinds?.Keys.FirstOrDefault(IsIt) ?? column,
            Inputs = options.Inputs is { Count: > 0 } inputs && !inputs.Any(IsIt) ? [.. inputs, column] : options.Inputs,
        };
    }

    /// <summary>The kind of a column of which none is stated. Numbers have an order, and so have false and true.</summary>
    public static InputKind KindOf(string file, ColumnProfile column) => column.IsText
        ? throw Unordered(file, column.Name, column.Examples)
        : column.IsBoolean ? InputKind.Boolean : InputKind.Real;

    private static RunTableOptions Without(string column, RunTableOptions options) => options with
    {
        Fidelity = null,
        Inputs = options.Inputs?.Where(name => name != column).ToArray(),
        Kinds = options.Kinds?.Where(stated => stated.Key != column).ToDictionary(),
    };

    private static BadInputException Absent(string file, string column, RunTableOptions options, string[] names) =>
        new($"{file}: there is no column {Quote(column)}" +
            (options.Earlier is null ? " for --fidelity. " : ", which gives each run's level of fidelity. Add it. ") +
            $"The columns are {List(names.Where(name => name != ""))}.");

    private static BadInputException Unordered(string file, string column, List<string> examples) =>
        new($"{file}: the levels of the fidelity {Quote(column)}{(examples.Count > 0 ? $" ({List(examples)})" : "")} have no " +
            $"order. List them from the roughest to the exact one, as in --kinds {Quote(column + "=ROUGH|EXACT")}.");
}
