using SkGpu.Data;

namespace SkGpu;

/// <summary>Several responses of one simulation, with a record of which values came from the same run. Immutable.</summary>
public sealed class JointObservations
{
    internal JointObservations(Observations[] responses, JointRow[] rows) =>
        (Responses, Rows) = (Array.AsReadOnly(responses), JointRow.Pooled(rows));

    /// <summary>Each response's own results.</summary>
    public IReadOnlyList<Observations> Responses { get; }

    internal JointRow[] Rows { get; }

    internal string[] Names => [.. Responses.Select(data => data.ResponseName)];

    /// <summary>Groups runs by design point.</summary>
    /// <param name="inputs">One row of coordinates for each run, row after row.</param>
    /// <param name="responses">
    /// One row of responses for each run, row after row. NaN stands for one that the run does not give.
    /// </param>
    /// <param name="inputNames">By default x1, x2, and so on.</param>
    /// <param name="responseNames">One for each response.</param>
    /// <exception cref="BadInputException">The lengths do not agree, a name is repeated, or a response has no value.</exception>
    public static JointObservations FromReplications(ReadOnlySpan<double> inputs, ReadOnlySpan<double> responses,
        IEnumerable<string>? inputNames, IEnumerable<string> responseNames)
    {
        ArgumentNullException.ThrowIfNull(responseNames);
        string[] names = [.. responseNames];
        if (names.Length == 0 || names.Any(string.IsNullOrWhiteSpace) || names.Distinct().Count() < names.Length)
            throw new BadInputException("Give each response a name of its own.");
        int runs = responses.Length / names.Length;
        if (runs == 0 || responses.Length % names.Length != 0 || inputs.IsEmpty || inputs.Length % runs != 0)
        {
            throw new BadInputException($"{inputs.Length} input values and {responses.Length} values of " +
                $"{names.Length} responses do not make whole rows.");
        }

        // Adding zero turns −0 into 0, as in the design points.
        double[][] points = [.. inputs.ToArray().Select(value => value + 0.0).Chunk(inputs.Length / runs)];
        JointRow[] rows =
            [.. points.Zip(responses.ToArray().Chunk(names.Length), (point, values) => new JointRow(point, values, 1))];
        string[] columns = [.. inputNames ?? Observations.DefaultNames(points[0].Length)];
        return new([.. names.Select((name, place) => Collect(rows, place, columns, name))], rows);
    }

    /// <inheritdoc cref="Observations.WithKinds"/>
    public JointObservations WithKinds(params IEnumerable<InputKind> kinds)
    {
        ArgumentNullException.ThrowIfNull(kinds);
        InputKind[] given = [.. kinds];
        return new([.. Responses.Select(data => data.WithKinds(given))], Rows);
    }

    /// <summary>
    /// These runs and <paramref name="more"/> together, as in <see cref="Observations.Concat"/>. Responses are matched by name,
    /// and the new runs need not have them all.
    /// </summary>
    /// <exception cref="BadInputException">They have a response that these do not.</exception>
    public JointObservations Concat(JointObservations more)
    {
        ArgumentNullException.ThrowIfNull(more);
        int[] matched = Array.ConvertAll(more.Names, name => ResponseNames.IndexOf(name, Names));
        int[] places = [.. Enumerable.Range(0, Responses.Count).Select(own => Array.IndexOf(matched, own))];
        Observations[] joined =
            [.. Responses.Zip(places, (data, place) => place < 0 ? data : data.Concat(more.Responses[place]))];
        Func<double[], double[]> restate = Responses[0].LevelsFrom(more.Responses[0]) ?? (point => point);
        return new(joined, [.. Rows, .. more.Rows.Select(row => row.Select(places) with { Inputs = restate(row.Inputs) })]);
    }

    /// <summary>With results for one response that hold its present ones. The further runs give no other response.</summary>
    internal JointObservations With(int place, Observations grown)
    {
        var before = Responses[place].Points.ToDictionary(point => point.Inputs, point => point.Summary, InputsComparer.Instance);
        IEnumerable<JointRow> added =
            from point in grown.Points
            let old = before.GetValueOrDefault(point.Inputs)
            let count = point.Summary.Replications - old.Replications
            where count > 0
            let mean = point.Summary.Mean + old.Replications * (point.Summary.Mean - old.Mean) / count
            select new JointRow(point.Inputs, [.. Responses.Select((_, at) => at == place ? mean : double.NaN)], count);
        return new([.. Responses.Select((data, at) => at == place ? grown : data)], [.. Rows, .. added]);
    }

    /// <summary>The responses at these places.</summary>
    internal JointObservations Only(int[] places) =>
        new(Array.ConvertAll(places, place => Responses[place]), Array.ConvertAll(Rows, row => row.Select(places)));

    private static Observations Collect(JointRow[] rows, int place, string[] inputNames, string name)
    {
        if (!Array.Exists(rows, row => row.Has(place)))
            throw new BadInputException($"No run gives '{name}'.");
        var builder = new ObservationsBuilder(inputNames, name);
        foreach ((int at, JointRow row) in rows.Index().Where(each => each.Item.Has(place)))
        {
            try
            {
                builder.Add(row.Inputs, row.Values[place]);
            }
            catch (BadInputException error)
            {
                throw error.About($"Row {at} (from 0)");
            }
        }
        return builder.Build();
    }
}
