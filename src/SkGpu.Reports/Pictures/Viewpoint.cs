using System.Globalization;
using SkGpu.Analysis;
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
            Point[input] = value;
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

    /// <summary>The inputs that were asked for; or else at most this many, in the model's order.</summary>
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
        return Options.Axes ?? (Varying.Length <= most ? Varying : [.. Varying.OrderByDescending(Swing).Take(most).Order()]);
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

    /// <summary>
    /// The design points that lie within the axes' ranges, nearest first, with their distances from the line or plane that is
    /// drawn. A distance is the largest gap in any input, as a share of that input's range in the data.
    /// </summary>
    public (int Index, double Distance)[] Nearby(params int[] axes)
    {
        double Distance(double[] point)
        {
            double[] shadow = Project([.. axes.Select(input => point[input])], axes);
            return point.Select((value, input) => Math.Abs(value - shadow[input]) / Model.DataBox.Widths[input]).Max();
        }
        bool IsShown(double[] point) =>
            axes.All(input => point[input] >= Region.Ranges[input].Lower && point[input] <= Region.Ranges[input].Upper);

        // Shuffled, so that a cut among equally near points is an even sample of them.
        int[] order = [.. Enumerable.Range(0, Model.Data.Count).Where(i => IsShown(Model.Data.Points[i].Inputs))];
        new RandomStream(Options.Seed).Shuffle<int>(order);
        return [.. order.Select(i => (Index: i, Distance: Distance(Model.Data.Points[i].Inputs)))
            .OrderBy(point => point.Distance).Take(MostDots)];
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
            .Select(input => $"{Name(input)} = {Words.Resolving(Point[input], Region.Ranges[input].Width / 100)}")];
        return ((held.Length > 0 ? $"At {string.Join(", ", held)}. " : "") +
            (followsMixture ? "The other fractions share the rest." : "")).Trim();
    }

    private double Swing(int input) =>
        Model.Metamodel.Surface.Means(Slice(input, 17), Context) is var means ? means.Max() - means.Min() : 0;

    /// <summary>
    /// Where runs share a few levels, the level nearest the middle, so that slices pass through data; or else a round number.
    /// </summary>
    private double Middle(int input)
    {
        double[] levels = [.. Model.Data.Points.Select(point => point.Inputs[input]).Distinct()];
        double step = Math.Pow(10, Math.Floor(Math.Log10(Region.Ranges[input].Width / 20)));
        double round = double.Parse(Words.Resolving(Math.Round(Point[input] / step) * step + 0.0, step),
            CultureInfo.InvariantCulture);
        return (2 * levels.Length <= Model.Data.Count ? levels : []).Where(Region.Ranges[input].Contains).DefaultIfEmpty(round)
            .MinBy(level => Math.Abs(level - Point[input]));
    }

    /// <summary>The fractions that were not given share what is left.</summary>
    private void PlaceFractions()
    {
        int[] given = [.. Region.Fractions.Where(Options.At.ContainsKey)], others = [.. Region.Fractions.Except(given)];
        double rest = 1 - given.Sum(input => Options.At[input]), share = others.Sum(input => Point[input]);
        bool missesOne = rest < -0.005 || (others.Length == 0 && rest > 0.005);
        if (given.Length > 0 && (missesOne || given.Any(input => Options.At[input] < 0)))
            throw new BadInputException($"{string.Join(", ", Region.Fractions.Select(Name))} are fractions, and must sum to 1.");
        foreach (int input in others)
            Point[input] = share > 0 ? Point[input] * rest / share : rest / others.Length;
    }
}
