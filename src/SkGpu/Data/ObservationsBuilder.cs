using System.Runtime.InteropServices;
using SkGpu.Data;
using static System.FormattableString;

namespace SkGpu;

/// <summary>Collects simulation results row by row. Rows with equal inputs become one design point.</summary>
public sealed class ObservationsBuilder
{
    private const int MostInputs = 1024;

    // Variances and their products must stay finite.
    private const double LargestValue = 1e100;

    private readonly string[] inputNames;
    private readonly string responseName;
    private readonly Dictionary<double[], Rows> points = new(InputsComparer.Instance);
    private readonly HashSet<string> labels = new(StringComparer.Ordinal);
    private readonly int[] gradientInputs = [];
    private Kind? kind;

    /// <summary>Starts an empty data set with these names.</summary>
    public ObservationsBuilder(IEnumerable<string> inputNames, string responseName)
    {
        ArgumentNullException.ThrowIfNull(inputNames);
        ArgumentNullException.ThrowIfNull(responseName);
        this.inputNames = [.. inputNames];
        this.responseName = responseName;
        if (this.inputNames.Length is 0 or > MostInputs)
            throw new BadInputException($"A model takes from 1 to {MostInputs} inputs, and there are {this.inputNames.Length}.");
        var seen = new HashSet<string>(StringComparer.Ordinal);
        foreach (string name in this.inputNames)
        {
            if (string.IsNullOrWhiteSpace(name) || !seen.Add(name))
                throw new BadInputException($"Each input needs a name of its own, and '{name}' is empty or repeated.");
        }
    }

    /// <summary>Starts a data set whose replications also give the response's derivatives by some of the inputs.</summary>
    /// <param name="inputNames">All the inputs.</param>
    /// <param name="responseName">The output.</param>
    /// <param name="gradientInputs">Those with a derivative, in the same order.</param>
    public ObservationsBuilder(IEnumerable<string> inputNames, string responseName, IEnumerable<string> gradientInputs)
        : this(inputNames, responseName)
    {
        ArgumentNullException.ThrowIfNull(gradientInputs);
        int[] places = this.gradientInputs = [.. gradientInputs.Select(name => Array.IndexOf(this.inputNames, name))];
        if (places.Prepend(-1).Zip(places).Any(pair => pair.First >= pair.Second))
        {
            throw new BadInputException(
                $"The inputs with gradients must be some of {string.Join(", ", this.inputNames)}, in that order.");
        }

        kind = places.Length > 0 ? Kind.Gradients : null;
    }

    private enum Kind { Replications, Paired, StandardErrors, Gradients }

    /// <summary>The kinds that are known before the rows are added, so that a refusal can name a level.</summary>
    internal IReadOnlyList<InputKind?>? KnownKinds { get; init; }

    /// <summary>Adds one replication.</summary>
    public void Add(ReadOnlySpan<double> inputs, double response) => At(inputs, response, Kind.Replications).Values.Add(response);

    /// <summary>
    /// Adds one replication run with common random numbers. Replications at different design points
    /// that have the same <paramref name="replication"/> label used the same random-number stream.
    /// </summary>
    public void Add(ReadOnlySpan<double> inputs, double response, string replication)
    {
        ArgumentNullException.ThrowIfNull(replication);
        Rows rows = At(inputs, response, Kind.Paired);
        if (!labels.TryGetValue(replication, out string? shared))
            labels.Add(shared = replication);
        rows.Values.Add(response);
        (rows.Labels ??= []).Add(shared);
    }

    /// <summary>Adds one replication, with its derivative by each of the inputs that were named for gradients.</summary>
    public void AddWithGradient(ReadOnlySpan<double> inputs, double response, ReadOnlySpan<double> gradient)
    {
        if (gradient.Length != gradientInputs.Length || gradient.IsEmpty)
        {
            throw new BadInputException($"A row has {gradient.Length} derivatives, and {gradientInputs.Length} inputs " +
                "were named for gradients when the builder was made.");
        }
        foreach (double derivative in gradient)
            CheckValue(derivative, "gradient");
        Rows rows = At(inputs, response, Kind.Gradients);
        rows.Values.Add(response);
        (rows.GradientRows ??= []).Add(response);
        rows.GradientRows.AddRange(gradient);
    }

    /// <summary>Adds several replications at one point by their summary.</summary>
    public void Add(ReadOnlySpan<double> inputs, PointSummary summary)
    {
        if (summary.Replications < 1)
            throw new BadInputException($"The number of replications is {summary.Replications}; it must be at least 1.");
        if (summary.Replications == 1 && double.IsNaN(summary.SampleVariance))
            summary = summary with { SampleVariance = 0 };
        CheckSpread(summary.SampleVariance, "variance", LargestValue * LargestValue);
        Rows rows = At(inputs, summary.Mean, Kind.Replications);
        if (summary.Replications == 1)
            rows.Values.Add(summary.Mean);
        else
            (rows.Summaries ??= []).Add(summary);
    }

    /// <summary>Adds a mean whose standard error is known and whose replication count is not.</summary>
    public void AddEstimate(ReadOnlySpan<double> inputs, double mean, double standardError)
    {
        CheckSpread(standardError, "standard error", LargestValue);
        (At(inputs, mean, Kind.StandardErrors).Summaries ??= []).Add(new(mean, standardError * standardError, 1));
    }

    /// <summary>The data so far. The order in which rows were added changes nothing, down to the last bit.</summary>
    public Observations Build()
    {
        if (points.Count == 0)
            throw new BadInputException("There are no observations.");
        PointRuns[] runs = [.. points.Select(point => WithGradients(Summarise(point.Key, point.Value), point.Value))];
        Array.Sort(runs, (a, b) => InputsComparer.Instance.Compare(a.Inputs, b.Inputs));
        return new Observations(inputNames, responseName, runs, kind == Kind.StandardErrors);
    }

    internal void Add(PointRuns point, bool isEstimate)
    {
        if (isEstimate)
        {
            CheckSpread(point.Summary.SampleVariance, "variance", LargestValue * LargestValue);
            (At(point.Inputs, point.Summary.Mean, Kind.StandardErrors).Summaries ??= []).Add(point.Summary);
        }
        else if (point.Gradients is { } gradients)
        {
            Rows rows = At(point.Inputs, point.Summary.Mean, Kind.Gradients);
            rows.Gradients = rows.Gradients?.Pool(gradients) ?? gradients;
            rows.Values.AddRange(point.Values ?? []);
            if (point.Values is null)
                (rows.Summaries ??= []).Add(point.Summary);
        }
        else if (point.Values is null)
        {
            Add(point.Inputs, point.Summary);
        }
        else
        {
            for (int i = 0; i < point.Values.Length; i++)
            {
                if (point.Labels is null)
                    Add(point.Inputs, point.Values[i]);
                else
                    Add(point.Inputs, point.Values[i], point.Labels[i]);
            }
        }
    }

    private static void CheckSpread(double value, string what, double largest)
    {
        if (value < 0)
            throw new BadInputException(Invariant($"The {what} is {value}; it cannot be negative."));
        if (!(value <= largest))
            throw new BadInputException(Invariant($"The {what} is {value}; it must be a number no larger than {largest:0e0}."));
    }

    private static void CheckValue(double value, string name)
    {
        if (!(Math.Abs(value) <= LargestValue))
            throw new BadInputException(Invariant($"'{name}' is {value}; it must be a number within ±{LargestValue:0e0}."));
    }

    /// <summary>Weights estimates by precision. Exact ones, where there are any, outweigh all others.</summary>
    private static PointSummary CombineEstimates(PointSummary[] estimates)
    {
        double least = estimates.Min(e => e.SampleVariance);
        double Weight(PointSummary e) => e.SampleVariance == least ? 1 : least / e.SampleVariance;
        double total = estimates.Sum(Weight);
        return new(estimates.Sum(e => Weight(e) * e.Mean) / total, least / total, 1);
    }

    private Rows At(ReadOnlySpan<double> inputs, double response, Kind rowKind)
    {
        if (inputs.Length != inputNames.Length)
            throw new BadInputException($"A row has {inputs.Length} inputs, and the data has {inputNames.Length}.");
        for (int i = 0; i < inputs.Length; i++)
            CheckValue(inputs[i], inputNames[i]);
        CheckValue(response, responseName);
        if ((kind ??= rowKind) != rowKind)
        {
            throw new BadInputException("Rows of one data set must be of one kind: plain replications and their summaries, " +
                "replications paired by common random numbers, replications with gradients, or means with standard errors.");
        }
        return CollectionsMarshal.GetValueRefOrAddDefault(points.GetAlternateLookup<ReadOnlySpan<double>>(),
            inputs, out _) ??= new();
    }

    private PointRuns Summarise(double[] inputs, Rows rows)
    {
        double[] values = [.. rows.Values];
        string[]? streams = rows.Labels?.ToArray();
        if (streams is null)
            Array.Sort(values);
        else
            SortByLabel(inputs, streams, values);
        if (rows.Summaries is null)
            return new(inputs, PointSummary.Of(values), values, streams);

        PointSummary[] parts = [.. rows.Summaries.OrderBy(s => (s.Mean, s.SampleVariance, s.Replications))];
        if (kind == Kind.StandardErrors)
            return new(inputs, CombineEstimates(parts));
        PointSummary pooled = parts.Aggregate((a, b) => a.Pool(b));
        return new(inputs, values.Length > 0 ? pooled.Pool(PointSummary.Of(values)) : pooled);
    }

    private PointRuns WithGradients(PointRuns point, Rows rows)
    {
        GradientRuns? added = rows.GradientRows is { } values ? GradientRuns.Of(gradientInputs, [.. values]) : null;
        if ((added ?? rows.Gradients) is not { } runs)
            return point;

        // The response's moments are the summary's to the last bit, as they are in a model that is loaded.
        (double mean, double variance, _) = point.Summary;
        return point with
        {
            Gradients =
            runs with { Means = [mean, .. runs.Means[1..]], Covariance = [variance, .. runs.Covariance[1..]] }
        };
    }

    private void SortByLabel(double[] inputs, string[] streams, double[] values)
    {
        Array.Sort(streams, values, StringComparer.Ordinal);
        for (int i = 1; i < streams.Length; i++)
        {
            if (streams[i] == streams[i - 1])
            {
                throw new BadInputException(
                    $"Replication '{streams[i]}' appears twice at {Observations.Describe(inputNames, inputs, KnownKinds)}. " +
                    "With common random numbers, each design point uses a stream once.");
            }
        }
    }

    private sealed class Rows
    {
        public List<double> Values { get; } = [];

        public List<string>? Labels { get; set; }

        public List<PointSummary>? Summaries { get; set; }

        /// <summary>Each replication's response and then its gradient.</summary>
        public List<double>? GradientRows { get; set; }

        /// <summary>In place of those, where whole data sets are joined.</summary>
        public GradientRuns? Gradients { get; set; }
    }
}
