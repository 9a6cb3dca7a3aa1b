using SkGpu.Data;
using static System.FormattableString;

namespace SkGpu;

/// <summary>A simulation's results, grouped by design point. Immutable. Design points are in lexicographic order.</summary>
public sealed class Observations
{
    internal Observations(string[] inputNames, string responseName, PointRuns[] points, bool hasStandardErrors,
        IReadOnlyList<InputKind>? kinds = null)
    {
        InputKinds = kinds ?? Array.AsReadOnly(Array.ConvertAll(inputNames, _ => InputKind.Real));
        InputNames = Array.AsReadOnly(inputNames);
        ResponseName = responseName;
        Points = points;
        HasStandardErrors = hasStandardErrors;
        Replications = points.Sum(point => (long)point.Summary.Replications);
    }

    /// <summary>The inputs, in the order of a point's coordinates.</summary>
    public IReadOnlyList<string> InputNames { get; }

    /// <summary>What values each input takes: any number, unless <see cref="WithKinds"/> said otherwise.</summary>
    public IReadOnlyList<InputKind> InputKinds { get; }

    /// <summary>The name of the simulation's output.</summary>
    public string ResponseName { get; }

    /// <summary>The number of inputs, d.</summary>
    public int InputCount => InputNames.Count;

    /// <summary>The number of design points, k.</summary>
    public int Count => Points.Length;

    /// <summary>The number of replications at all design points together. A mean with a standard error counts as one.</summary>
    public long Replications { get; }

    /// <summary>
    /// Whether the rows were means with standard errors. Each summary then holds the squared error and a count of 1.
    /// </summary>
    public bool HasStandardErrors { get; }

    /// <summary>Whether replications are paired across design points by common random numbers.</summary>
    public bool HasCommonRandomNumbers => Points[0].Labels is not null;

    /// <summary>The inputs by which each replication also gave the response's derivative. Usually none.</summary>
    public IReadOnlyList<string> GradientInputs => [.. Points[0].Gradients?.Inputs.Select(input => InputNames[input]) ?? []];

    internal PointRuns[] Points { get; }

    internal SourceColumns Columns { get; private init; } = SourceColumns.None;

    /// <summary>Gives the file and line of the run with these inputs and this response, where they are known.</summary>
    internal Func<double[], double, string?>? PlaceOfRun { get; private init; }

    /// <summary>Set where the inputs are another data set's coordinates.</summary>
    internal InputCoding? CodedBy { get; init; }

    private string Kind => HasStandardErrors ? "means with standard errors (--std-error)"
        : HasCommonRandomNumbers ? "paired by common random numbers (--crn)"
        : "plain replications or their summaries";

    /// <summary>Groups replications by design point.</summary>
    /// <param name="inputs">One row of coordinates for each response, row after row.</param>
    /// <param name="responses">One for each replication.</param>
    /// <param name="inputNames">By default x1, x2, and so on.</param>
    /// <param name="responseName">The name of the output.</param>
    public static Observations FromReplications(
        ReadOnlySpan<double> inputs, ReadOnlySpan<double> responses,
        IEnumerable<string>? inputNames = null, string responseName = "y") =>
        FromRows(inputs, responses, inputNames, responseName, (builder, row, response) => builder.Add(row, response));

    /// <summary>Groups replications by design point, from one array of coordinates for each response.</summary>
    public static Observations FromReplications(
        IReadOnlyList<double[]> inputs, ReadOnlySpan<double> responses,
        IEnumerable<string>? inputNames = null, string responseName = "y") =>
        FromReplications(Flatten(inputs, responses.Length), responses, inputNames, responseName);

    /// <summary>Takes one summary for each row of coordinates. Summaries at equal inputs are pooled.</summary>
    public static Observations FromSummaries(
        ReadOnlySpan<double> inputs, ReadOnlySpan<PointSummary> summaries,
        IEnumerable<string>? inputNames = null, string responseName = "y") =>
        FromRows(inputs, summaries, inputNames, responseName, (builder, row, summary) => builder.Add(row, summary));

    /// <summary>Takes one summary for each array of coordinates. Summaries at equal inputs are pooled.</summary>
    public static Observations FromSummaries(
        IReadOnlyList<double[]> inputs, ReadOnlySpan<PointSummary> summaries,
        IEnumerable<string>? inputNames = null, string responseName = "y") =>
        FromSummaries(Flatten(inputs, summaries.Length), summaries, inputNames, responseName);

    /// <summary>The coordinates of one design point.</summary>
    public ReadOnlySpan<double> Inputs(int designPoint) => Points[designPoint].Inputs;

    /// <summary>The mean, variance and count of one design point's replications.</summary>
    public PointSummary Summary(int designPoint) => Points[designPoint].Summary;

    /// <summary>One design point's mean derivative by each of <see cref="GradientInputs"/>.</summary>
    public ReadOnlySpan<double> Gradient(int designPoint) =>
        Points[designPoint].Gradients is { } runs ? runs.Means.AsSpan(1) : [];

    /// <summary>The same results, with a kind for each input. A category's values must be the indices of its levels.</summary>
    /// <exception cref="BadInputException">A value is no level's index, or is not positive on a log scale.</exception>
    public Observations WithKinds(params IEnumerable<InputKind> kinds)
    {
        ArgumentNullException.ThrowIfNull(kinds);
        InputKind[] given = [.. kinds];
        if (given.Length != InputCount || given.Any(kind => kind is null))
            throw new BadInputException($"Give one kind for each input: {string.Join(", ", InputNames)}.");
        foreach ((int input, InputKind kind) in given.Index().Where(each => each.Item.IsCategory || each.Item.IsLog))
        {
            foreach (PointRuns point in Points)
                Require.NoObstacle(kind.Obstacle(InputNames[input], point.Inputs[input]));
        }
        return new([.. InputNames], ResponseName, Points, HasStandardErrors, Array.AsReadOnly(given))
        {
            Columns = Columns,
            PlaceOfRun = PlaceOfRun,
        };
    }

    /// <summary>
    /// These observations and <paramref name="more"/> together. Inputs are matched by position, and keep these names and kinds.
    /// Where both name a category's levels, those are matched by name.
    /// </summary>
    public Observations Concat(Observations more)
    {
        ArgumentNullException.ThrowIfNull(more);
        if (!(Points[0].Gradients?.Inputs ?? []).SequenceEqual(more.Points[0].Gradients?.Inputs ?? []))
        {
            throw new BadInputException("The new runs must have the same gradients (--gradients) as the old ones, which have " +
                (GradientInputs.Count == 0 ? "none." : $"those by {string.Join(", ", GradientInputs)}."));
        }
        if (HasCommonRandomNumbers != more.HasCommonRandomNumbers || HasStandardErrors != more.HasStandardErrors)
        {
            throw new BadInputException(
                $"Rows of one data set must be of one kind. The old ones are {Kind}, and the new ones are {more.Kind}.");
        }
        var builder = new ObservationsBuilder(InputNames, ResponseName, GradientInputs) { KnownKinds = InputKinds };
        foreach (PointRuns point in Points.Concat(InTheseLevels(more)))
            builder.Add(point, HasStandardErrors);
        return builder.Build().WithKinds(InputKinds).ReadFrom(Columns, more.PlaceOfRun ?? PlaceOfRun);
    }

    /// <summary>The design points of other data, with each level that they name given its index here.</summary>
    internal PointRuns[] InTheseLevels(Observations other) => LevelsFrom(other) is { } restate
        ? Array.ConvertAll(other.Points, point => point with { Inputs = restate(point.Inputs) })
        : other.Points;

    /// <summary>What does that to one of its points. Null where nothing would change.</summary>
    internal Func<double[], double[]>? LevelsFrom(Observations other)
    {
        bool Differs(int input) => InputKinds[input].Form == InputForm.Category && other.InputKinds[input].IsCategory
            && !InputKinds[input].Equals(other.InputKinds[input]);
        if (other.InputCount != InputCount || !Enumerable.Range(0, InputCount).Any(Differs))
            return null;
        double Restated(double value, int input)
        {
            string level = other.InputKinds[input].Format(value);
            return !Differs(input) ? value : InputKinds[input].TryValueOf(level) ?? throw new BadInputException(
                InputKinds[input].UnknownLevel(InputNames[input], level));
        }
        return inputs => [.. inputs.Select(Restated)];
    }

    /// <summary>Whether a point means the same here as in other data: the same inputs, with the same levels.</summary>
    internal bool HasInputsOf(Observations other) => InputNames.SequenceEqual(other.InputNames)
        && InputKinds.Zip(other.InputKinds).All(kinds => kinds.First.Levels.SequenceEqual(kinds.Second.Levels));

    /// <summary>A point in words, with levels by name.</summary>
    internal string Describe(double[] inputs) => CodedBy?.Describe(inputs) ?? Describe(InputNames, inputs, InputKinds);

    internal static string Describe(IReadOnlyList<string> names, double[] inputs, IReadOnlyList<InputKind?>? kinds = null) =>
        string.Join(", ", inputs.Select((value, i) => $"{names[i]} = {(kinds?[i] ?? InputKind.Real).Format(value)}"));

    /// <summary>The same results, with a record of how their table was read.</summary>
    internal Observations ReadFrom(SourceColumns columns, Func<double[], double, string?>? placeOfRun = null) =>
        new([.. InputNames], ResponseName, Points, HasStandardErrors, InputKinds) { Columns = columns, PlaceOfRun = placeOfRun };

    /// <summary>A new array of all design points, one after another.</summary>
    internal double[] Coordinates()
    {
        var coordinates = new double[Count * InputCount];
        for (int point = 0; point < Count; point++)
            Points[point].Inputs.CopyTo(coordinates, point * InputCount);
        return coordinates;
    }

    /// <summary>The same for at most so many of them, taken evenly from their list.</summary>
    internal double[] SomeCoordinates(int most) =>
        [.. Points.Where((_, at) => at % ((Count + most - 1) / most) == 0).SelectMany(point => point.Inputs)];

    /// <summary>Some of the same design points, in the same order, perhaps with other results.</summary>
    internal Observations With(IEnumerable<PointRuns> points) =>
        new([.. InputNames], ResponseName, [.. points], HasStandardErrors, InputKinds) { CodedBy = CodedBy };

    /// <summary>
    /// Every setting of some data sets with the same inputs. One that several have keeps the last one's results.
    /// </summary>
    internal static Observations Union(IReadOnlyList<Observations> all) =>
        all[^1].With(all.Reverse().SelectMany(data => data.Points)
        .DistinctBy(point => point.Inputs, InputsComparer.Instance).OrderBy(point => point.Inputs, InputsComparer.Instance));

    internal static IEnumerable<string> DefaultNames(int inputs) => Enumerable.Range(1, inputs).Select(i => Invariant($"x{i}"));

    private static Observations FromRows<T>(ReadOnlySpan<double> inputs, ReadOnlySpan<T> results, IEnumerable<string>? inputNames,
        string responseName, Action<ObservationsBuilder, ReadOnlySpan<double>, T> add)
    {
        if (results.IsEmpty)
            throw new BadInputException("There are no observations.");
        if (inputs.Length % results.Length != 0)
        {
            throw new BadInputException(
                $"{inputs.Length} input values do not make one row for each of {results.Length} results.");
        }

        int width = inputs.Length / results.Length;
        var builder = new ObservationsBuilder(inputNames ?? DefaultNames(width),
            responseName);
        for (int row = 0; row < results.Length; row++)
        {
            try
            {
                add(builder, inputs.Slice(row * width, width), results[row]);
            }
            catch (BadInputException error)
            {
                throw new BadInputException($"Row {row} (from 0): {error.Message}", error);
            }
        }
        return builder.Build();
    }

    private static double[] Flatten(IReadOnlyList<double[]> rows, int expected)
    {
        ArgumentNullException.ThrowIfNull(rows);
        if (rows.Count != expected)
            throw new BadInputException($"There are {rows.Count} rows of inputs for {expected} results.");
        for (int row = 1; row < rows.Count; row++)
        {
            if (rows[row].Length != rows[0].Length)
                throw new BadInputException($"Row {row} (from 0) has {rows[row].Length} inputs, and row 0 has {rows[0].Length}.");
        }
        return [.. rows.SelectMany(row => row)];
    }
}
