using System.Globalization;
using SkGpu.Numerics;

namespace SkGpu.Data;

/// <summary>
/// One number that the covariance sees: an input itself, its logarithm, or whether it is at one of some levels.
/// </summary>
/// <param name="Input">The user's input that it comes from.</param>
/// <param name="IsLog">Whether it is that input's logarithm.</param>
/// <param name="Levels">For a category, the levels at which it is 1. At the others it is 0.</param>
internal sealed record Coordinate(int Input, bool IsLog = false, int[]? Levels = null)
{
    public double At(double value) =>
        Levels is not null ? Levels.AsSpan().Contains((int)value) ? 1 : 0 : IsLog ? Math.Log(value) : value;
}

/// <summary>
/// From a user's point to coordinates, each of which a fit treats as an ordinary input. A category has a coordinate for each
/// level, and one for each group of levels that are alike. Their θ are learned, and so are the correlations between the levels.
/// Points in lexicographic order stay so. Immutable.
/// </summary>
internal sealed class InputCoding
{
    private readonly Observations data;

    /// <param name="data">Gives the inputs' names and kinds.</param>
    /// <param name="groups">For each input, the groups of its levels. By default none.</param>
    public InputCoding(Observations data, int[][][]? groups = null)
    {
        this.data = data;
        Groups = groups ?? [.. data.InputKinds.Select(_ => (int[][])[])];
        Coordinates = [.. Enumerable.Range(0, Inputs).SelectMany(Make)];
        ByInput = [.. Coordinates.Index().GroupBy(each => each.Item.Input, each => each.Index).Select(own => own.ToArray())];
        IsIdentity = !Changes(data);
    }

    public int Inputs => data.InputCount;

    /// <summary>Input after input.</summary>
    public Coordinate[] Coordinates { get; }

    /// <summary>For each input, the places of its coordinates.</summary>
    public int[][] ByInput { get; }

    public int[][][] Groups { get; }

    /// <summary>Whether a point is its own coordinates.</summary>
    public bool IsIdentity { get; }

    /// <summary>For each category, the places of its coordinates.</summary>
    public int[][] Categories => Array.FindAll(ByInput, own => Coordinates[own[0]].Levels is not null);

    /// <summary>Whether some input of this data is not its own coordinate.</summary>
    public static bool Changes(Observations data) => data.InputKinds.Any(kind => kind.IsLog || kind.Form == InputForm.Category);

    /// <summary>Point after point. Refuses an index that is no level, and a value that has no logarithm.</summary>
    public double[] Encode(ReadOnlySpan<double> points)
    {
        var coded = new double[checked(points.Length / Inputs * Coordinates.Length)];
        Encode(points, coded);
        return coded;
    }

    /// <inheritdoc cref="Encode(ReadOnlySpan{double})"/>
    public void Encode(ReadOnlySpan<double> points, Span<double> coded)
    {
        (int inputs, int width) = (Inputs, Coordinates.Length);
        for (int input = 0; input < inputs && !IsIdentity; input++)
        {
            (InputKind kind, string name) = (data.InputKinds[input], data.InputNames[input]);
            for (int at = input; at < points.Length; at += inputs)
                Require.NoObstacle(kind.Obstacle(name, points[at]));
        }
        for (int place = 0; place < width; place++)
        {
            Coordinate coordinate = Coordinates[place];
            for (int from = coordinate.Input, to = place; from < points.Length; from += inputs, to += width)
                coded[to] = coordinate.At(points[from]);
        }
    }

    /// <summary>The same results in the same order, with the coordinates as their inputs.</summary>
    public Observations Encode(Observations results) => IsIdentity ? results
        : new(Array.ConvertAll(Coordinates, Name), results.ResponseName,
            Array.ConvertAll(results.Points, point => point with { Inputs = Encode(point.Inputs) }), results.HasStandardErrors)
        { CodedBy = this };

    /// <summary>A box that holds the coordinates of every point in this one.</summary>
    public InputBox Encode(InputBox box, Observations coded)
    {
        var around = InputBox.Around(coded);
        double[] Corner(double[] given, double[] seen) =>
            [.. Coordinates.Select((each, place) => each.Levels is null ? each.At(given[each.Input]) : seen[place])];
        return new(coded, Corner(box.Lower, around.Lower), Corner(box.Upper, around.Upper));
    }

    /// <summary>One point from its coordinates, to rounding.</summary>
    public double[] Decode(ReadOnlySpan<double> coded)
    {
        var point = new double[Inputs];
        foreach ((int place, Coordinate coordinate) in Coordinates.Index())
        {
            if (coordinate.Levels is null)
                point[coordinate.Input] = coordinate.IsLog ? Math.Exp(coded[place]) : coded[place];
            else if (coordinate.Levels is [int level] && coded[place] > 0.5)
                point[coordinate.Input] = level;
        }
        return point;
    }

    public string Describe(double[] coded) => data.Describe(Decode(coded));

    /// <summary>The same for a point that is no design point, with its numbers rounded.</summary>
    public string DescribeRoughly(double[] coded) => data.Describe(
        Array.ConvertAll(Decode(coded), value => double.Parse(Readable.Number(value), CultureInfo.InvariantCulture)));

    /// <summary>The name of the input that a coordinate comes from.</summary>
    public string InputName(int place) => data.InputNames[Coordinates[place].Input];

    /// <summary>Derivatives by the inputs, from those by the coordinates. A category has none, and gets zero.</summary>
    public void ChainRule(ReadOnlySpan<double> points, ReadOnlySpan<double> byCoordinate, Span<double> byInput)
    {
        for (int at = 0; at < byInput.Length; at++)
        {
            int place = ByInput[at % Inputs][0];
            double derivative = byCoordinate[at / Inputs * Coordinates.Length + place];
            byInput[at] = Coordinates[place].Levels is not null ? 0 : Coordinates[place].IsLog ? derivative / points[at]
                : derivative;
        }
    }

    /// <summary>Rows of one value for each input become rows in which each coordinate has its input's.</summary>
    public double[] Spread(ReadOnlySpan<double> rows)
    {
        var spread = new double[rows.Length / Inputs * Coordinates.Length];
        for (int at = 0; at < spread.Length; at++)
            spread[at] = rows[at / Coordinates.Length * Inputs + Coordinates[at % Coordinates.Length].Input];
        return spread;
    }

    /// <summary>One value for each input, from one for each coordinate. A category gets the median of its own.</summary>
    public double[] Gather(double[] values) =>
        Array.ConvertAll(ByInput, own => own.Select(place => values[place]).Order().ElementAt(own.Length / 2));

    /// <summary>The last level comes first, which keeps the points' order. Of two levels, one says it all.</summary>
    private IEnumerable<Coordinate> Make(int input)
    {
        InputKind kind = data.InputKinds[input];
        if (kind.Form != InputForm.Category)
            return [new(input, kind.IsLog)];
        IEnumerable<int[]> singles = Enumerable.Range(0, kind.Levels.Count).Reverse().Select(level => (int[])[level]);
        return singles.Take(kind.Levels.Count == 2 ? 1 : int.MaxValue).Concat(Groups[input])
            .Select(levels => new Coordinate(input, Levels: levels));
    }

    /// <summary>As the model of the coordinates knows it.</summary>
    public string Name(Coordinate coordinate)
    {
        (string name, InputKind kind) = (data.InputNames[coordinate.Input], data.InputKinds[coordinate.Input]);
        return coordinate.Levels is { } levels ? $"{name}={string.Join('|', levels.Select(level => kind.Levels[level]))}"
            : coordinate.IsLog ? $"ln({name})"
            : name;
    }
}
