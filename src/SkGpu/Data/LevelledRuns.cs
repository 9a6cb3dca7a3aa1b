namespace SkGpu.Data;

/// <summary>Runs that one of their inputs sorts into levels of fidelity.</summary>
/// <param name="All">With that input.</param>
/// <param name="Column">Its place.</param>
/// <param name="Levels">Its values, in ascending order.</param>
/// <param name="ByLevel">Each level's runs, without it.</param>
internal sealed record LevelledRuns(Observations All, int Column, double[] Levels, Observations[] ByLevel)
{
    /// <summary>A prediction's cost about doubles with each level.</summary>
    public const int MostLevels = 5;

    /// <summary>Every setting that was run at any level.</summary>
    public Observations Sites { get; } = Observations.Union(ByLevel);

    public InputBox Box => field ??= InputBox.Around(Sites);

    public static LevelledRuns Split(Observations data, string name)
    {
        int column = data.InputNames.ToList().IndexOf(name);
        if (column < 0)
            throw new BadInputException($"The fidelity '{name}' is not among the inputs: {string.Join(", ", data.InputNames)}.");
        if (data.InputCount == 1)
            throw new BadInputException($"The fidelity '{name}' is the only input. A model needs at least one more.");
        double[] levels = [.. data.Points.Select(point => point.Inputs[column]).Distinct().Order()];
        if (levels.Length == 1)
        {
            throw new BadInputException($"Every run has {name} = {data.InputKinds[column].Format(levels[0])}, " +
                "so there is no rougher level to learn from. Add its runs, or leave out the fidelity.");
        }
        if (levels.Length > MostLevels)
        {
            throw new BadInputException(
                $"The fidelity '{name}' has {levels.Length} values, and a model takes up to {MostLevels} " +
                "levels. Keep fewer; or fit it as an ordinary input, and predict at its highest value.");
        }
        return new(data, column, levels, Array.ConvertAll(levels, level => AtLevel(data, column, level)));
    }

    /// <summary>The way back from <see cref="Split"/>.</summary>
    public static LevelledRuns Join(Observations[] byLevel, double[] levels, int column, string name, InputKind kind)
    {
        Observations top = byLevel[^1];
        IEnumerable<PointRuns> points = byLevel.Zip(levels)
            .SelectMany(each =>
                each.First.Points.Select(point => point with { Inputs = With(point.Inputs, column, each.Second) }));
        var all = new Observations(With(top.InputNames, column, name), top.ResponseName,
            [.. points.OrderBy(point => point.Inputs, InputsComparer.Instance)], top.HasStandardErrors,
            With(top.InputKinds, column, kind));
        return new(all.ReadFrom(top.Columns), column, levels, byLevel);
    }

    public string Describe(double level) => $"{All.InputNames[Column]} = {All.InputKinds[Column].Format(level)}";

    private static T[] With<T>(IReadOnlyList<T> items, int place, T item) => [.. items.Take(place), item, .. items.Skip(place)];

    private static Observations AtLevel(Observations data, int column, double level)
    {
        T[] Without<T>(IEnumerable<T> items) => [.. items.Where((_, place) => place != column)];
        PointRuns[] points =
            [.. data.Points.Where(point => point.Inputs[column] == level)
                .Select(point => point with { Inputs = Without(point.Inputs) })];
        return new Observations(Without(data.InputNames), data.ResponseName, points, data.HasStandardErrors,
            Without(data.InputKinds))
            .ReadFrom(data.Columns, data.PlaceOfRun is { } place ? (inputs, value) =>
                place(With(inputs, column, level), value) : null);
    }
}
