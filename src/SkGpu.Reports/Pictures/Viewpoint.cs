using System.Globalization;
using SkGpu.Analysis;
using SkGpu.Data;
using SkGpu.Numerics;

namespace SkGpu.Reports.Pictures;

/// <summary>What the user may choose of a picture.</summary>
internal sealed record PictureOptions
{
    /// <summary>The inputs to draw, by position. By default, those along which the mean changes most.</summary>
    public int[]? Axes { get; init; }

    public IReadOnlyList<InputRange> Region { get; init; } = [];

    /// <summary>Where inputs are held, by position. By default, at the middle of the region.</summary>
    public IReadOnlyDictionary<int, double> At { get; init; } = new Dictionary<int, double>();

    /// <summary>Text to show in place of a column's name.</summary>
    public IReadOnlyDictionary<string, string> Labels { get; init; } = new Dictionary<string, string>();

    public double Level { get; init; } = 0.95;

    public long Seed { get; init; } = 1;

    public string Label(string name) => Labels.GetValueOrDefault(name, name);
}

/// <summary>A design point, and how far it lies from the line or plane that is drawn.</summary>
/// <param name="Index">Its place in the data.</param>
/// <param name="Point">Its inputs.</param>
/// <param name="Distance">The largest gap in any input, as a share of its range in the data. Levels are 1 apart.</param>
internal sealed record Neighbour(int Index, double[] Point, double Distance)
{
    /// <summary>A design point this close to a slice is on it.</summary>
    public const double OnSlice = 2e-3;

    public bool IsOn => Distance <= OnSlice;
}

/// <summary>A model as it is looked at: over which region, through which point, and under which names.</summary>
internal sealed class Viewpoint
{
    public const int MostPanels = 12;

    // More dots than this hide each other, and swell an SVG.
    public const int MostDots = 2000;

    public Viewpoint(KrigingModel model, PictureOptions options, RunContext context)
    {
        (Model, Options, Context, Quantile) = (model, options, context, Special.TwoSidedQuantile(options.Level));
        Region = new(model.Metamodel, options.Region);
        Varying = [.. Enumerable.Range(0, model.Data.InputCount).Where(input => Region.Ranges[input].Width > 0)];
        Point = Region.Centre();
        foreach (int input in Region.Free)
            Point[input] = Middle(input);
        PlaceFractions();
        foreach ((int input, double value) in options.At)
        {
            Require.NoObstacle(model.Data.InputKinds[input].Obstacle(model.Data.InputNames[input], value));
            Point[input] = value;
        }
    }

    public KrigingModel Model { get; }

    public PictureOptions Options { get; }

    public RunContext Context { get; }

    public StudyRegion Region { get; }

    public double Quantile { get; }

    /// <summary>The inputs whose range is more than one value.</summary>
    public int[] Varying { get; }

    /// <summary>Every slice goes through this point.</summary>
    public double[] Point { get; }

    /// <summary>The predictions behind the pictures so far.</summary>
    public PredictionTally Tally { get; private set; }

    public string Response => Options.Label(Model.Data.ResponseName);

    public string Name(int input) => Options.Label(Model.Data.InputNames[input]);

    /// <summary>A level of fidelity, as "length = 100".</summary>
    public string Level(Index place) => $"{Options.Label(Model.Options.Fidelity!)} = {Model.FidelityLevels[place].Name}";

    /// <summary>The name for the model's own data, with their level where there are cheaper runs too.</summary>
    public string AtHighestLevel(string name) => Model.Options.Fidelity is null ? name : $"{name}, {Level(^1)}";

    public string Show(int input, double value) => Words.Value(Region.Ranges[input], value);

    /// <summary>The category that moves the mean most, of those that are neither drawn nor held by the user.</summary>
    public Split Split(int[] drawn)
    {
        int[] categories = [.. Varying.Except(drawn).Except(Options.At.Keys)
            .Where(input => Pictures.Split.Suits(Region.Ranges[input]))];
        if (categories.Length == 0)
            return Pictures.Split.None;
        int chosen = categories.MaxBy(Swing);
        return Pictures.Split.By(chosen, Region.Ranges[chosen], Name(chosen));
    }

    /// <summary>The inputs that were asked for; or else at most this many, in the model's order. Numbers go first.</summary>
    public int[] Axes(int most)
    {
        if (Options.Axes?.Except(Varying).ToArray() is [int held, ..])
        {
            throw new BadInputException(
                $"'{Model.Data.InputNames[held]}' has one value, so it cannot be an axis. Give it a range with --bounds.");
        }
        if (Varying.Length == 0)
            throw new BadInputException("Every input is held at one value, so there is nothing to draw. Widen the bounds.");
        if (Options.Axes?.Length > most)
            throw new BadInputException($"This picture takes at most {most} inputs, and {Options.Axes.Length} are given.");
        IEnumerable<int> ranked = Varying.OrderBy(input => Region.Ranges[input].Kind.IsCategory).ThenByDescending(Swing);
        return Options.Axes ?? (Varying.Length <= most ? Varying : [.. ranked.Take(most).Order()]);
    }

    /// <summary>Points from end to end of one input's range.</summary>
    public double[][] Slice(int input, int count) =>
        [.. Region.Levels(input, count).Select(value => Region.Move(Point, input, value))];

    /// <summary>Without the MSE it is zero.</summary>
    public Prediction[] Predict(IReadOnlyList<double[]> points, bool withMse = true)
    {
        double[] mean = new double[points.Count], mse = new double[points.Count];
        Tally += Model.Predict(Vectors.Flatten(points), mean, withMse ? mse : default, Context.Device, Context.Cancellation);
        return [.. mean.Zip(mse, (value, error) => new Prediction(value, error))];
    }

    /// <summary>The design points within the ranges of the axes and of the split, nearest first.</summary>
    /// <remarks>They are the model's own, unless other <paramref name="runs"/> are given.</remarks>
    public Neighbour[] Nearby(int[] axes, Split split, Observations? runs = null)
    {
        int[] drawn = [.. axes, .. split.Inputs];
        double Distance(double[] point)
        {
            double[] shadow = split.Of(point).Apply(Project([.. axes.Select(input => point[input])], axes));
            return point.Select((value, input) => Gap(input, value, shadow[input])).Max();
        }
        bool IsWithin(InputRange range, double value) =>
            range.Kind.IsCategory ? range.Contains(value) : value >= range.Lower && value <= range.Upper;
        bool IsShown(double[] point) => drawn.All(input => IsWithin(Region.Ranges[input], point[input]));

        // Shuffled, so that a cut among equally near points is an even sample of them.
        PointRuns[] design = (runs ?? Model.Data).Points;
        int[] order = [.. Enumerable.Range(0, design.Length).Where(i => IsShown(design[i].Inputs))];
        new RandomStream(Options.Seed).Shuffle<int>(order);
        return [.. order.Select(i => new Neighbour(i, design[i].Inputs, Distance(design[i].Inputs)))
            .OrderBy(neighbour => neighbour.Distance).Take(MostDots)];
    }

    /// <summary>The point of the drawn line or plane that has these coordinates on one or two axes.</summary>
    public double[] Project(double[] values, int[] axes)
    {
        double[] point = Region.Move(Point, axes[0], values[0]);
        return axes.Length == 1 ? point : Region.Move(point, axes[1], values[1], held: axes[0]);
    }

    /// <summary>With fewer samples where each costs much.</summary>
    public SensitivityResult Sensitivity()
    {
        // A Matérn of free order is a long sum, and a mean behind a curved link needs its MSE.
        double PerPair(Fitting.FittedMember member) =>
            Point.Length * (member.Posterior.Problem.Covariance.Name == Correlation.Matern ? 50 : 1) +
            (Model.Metamodel.Link.IsLinear && member.Surface.Link.IsLinear ? 0 : Model.Data.Count / 10.0);
        double cost = (Point.Length + 2.0) * Model.Data.Count * Model.Metamodel.Members.Sum(PerPair);
        int samples = 1 << int.Log2((int)Math.Clamp(1e10 / cost, 512, new SensitivityOptions().Samples));
        return Model.Sensitivity(new() { Region = Options.Region, Samples = samples, Seed = Options.Seed },
            Context.Device, Context.Progress, Context.Cancellation);
    }

    /// <summary>Says where the inputs are held that are not these.</summary>
    public string Held(params int[] drawn)
    {
        bool followsMixture = drawn.Intersect(Region.Fractions).Any();
        string[] held = [.. Enumerable.Range(0, Point.Length).Except(drawn).Except(followsMixture ? Region.Fractions : [])
            .Select(input => $"{Name(input)} = {Show(input, Point[input])}")];
        held = Model.Options.Fidelity is null ? held : [.. held, Level(^1)];
        return ((held.Length > 0 ? $"At {string.Join(", ", held)}. " : "") +
            (followsMixture ? "The other fractions share the rest." : "")).Trim();
    }

    private double Swing(int input) =>
        Model.Metamodel.Surface.Means(Slice(input, 17), Context) is var means ? means.Max() - means.Min() : 0;

    private double Gap(int input, double one, double other)
    {
        InputKind kind = Model.Data.InputKinds[input];
        if (one == other || kind.IsCategory)
            return one == other ? 0 : 1;
        bool hasRatios = kind.IsLog && Model.DataBox.Varies(input);
        return hasRatios
            ? Math.Abs(Math.Log(one / other)) / Math.Log(Model.DataBox.Upper[input] / Model.DataBox.Lower[input])
            : Math.Abs(one - other) / Model.DataBox.Widths[input];
    }

    /// <summary>
    /// Where runs share a few values, the one nearest the middle, so that slices pass through data; or else a round number.
    /// A category has no middle, and starts at its first level.
    /// </summary>
    private double Middle(int input)
    {
        InputRange range = Region.Ranges[input];
        if (range.Kind.IsCategory)
            return range.Lower;
        Observations sites = Model.Metamodel.Sites;
        double[] values = [.. sites.Points.Select(point => point.Inputs[input]).Distinct()];
        double size = range.Kind.IsLog ? Math.Min(Point[input], range.Width / 10) : range.Width / 10;
        double step = Math.Pow(10, Math.Floor(Math.Log10(size / 2)));
        double round = double.Parse(Words.Resolving(Math.Round(Point[input] / step) * step + 0.0, step),
            CultureInfo.InvariantCulture);
        return (2 * values.Length <= sites.Count ? values : []).Where(range.Contains).DefaultIfEmpty(range.Nearest(round))
            .MinBy(value => Gap(input, value, Point[input]));
    }

    /// <summary>The fractions that were not given share what is left.</summary>
    private void PlaceFractions()
    {
        int[] given = [.. Region.Fractions.Where(Options.At.ContainsKey)], others = [.. Region.Fractions.Except(given)];
        double total = Region.Total;
        double rest = total - given.Sum(input => Options.At[input]), share = others.Sum(input => Point[input]);
        bool missesTotal = rest < -0.005 * total || (others.Length == 0 && rest > 0.005 * total);
        if (given.Length > 0 && (missesTotal || given.Any(input => Options.At[input] < 0)))
        {
            throw new BadInputException(
                $"{string.Join(", ", Region.Fractions.Select(Name))} are fractions, and must sum to {Words.Number(total)}.");
        }
        foreach (int input in others)
            Point[input] = share > 0 ? Point[input] * rest / share : rest / others.Length;
    }
}
