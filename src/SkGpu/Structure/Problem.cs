using MathNet.Numerics.LinearAlgebra;
using SkGpu.Data;
using SkGpu.Kernels;
using SkGpu.Numerics;

namespace SkGpu.Structure;

/// <summary>
/// All that a solver works on: the observations with their trend, noise and covariance, scaled to about unit size. Immutable
/// numbers, with no options. It also holds the way between the user's units and its own.
/// </summary>
internal sealed record Problem
{
    private const double Tiny = 1e-100, Huge = 1e100;

    private readonly double logJacobian;

    /// <param name="design">The design points.</param>
    /// <param name="pattern">What is observed at each.</param>
    /// <param name="trend">Its features are independent on the design.</param>
    /// <param name="observed">On the modelled scale.</param>
    /// <param name="noise">On the modelled scale.</param>
    /// <param name="covariance">Unwarped. <see cref="With(Covariance, bool)"/> gives others.</param>
    /// <param name="isRestricted">Whether the likelihood is the restricted one.</param>
    public Problem(DesignPoints design, ObservationPattern pattern, TrendModel trend, ObservedValues observed,
        NoiseCovariance noise, Covariance covariance, bool isRestricted)
    {
        (Design, Pattern, Trend, Covariance) = (design, pattern, trend, covariance);
        Responses = observed.Responses;
        double[] features = pattern.TrendValues(trend, design.Coordinates);
        double Known(int observation) => trend.IsKnown ? features[observation] : 0;
        double[] detrended = [.. Responses.Select((y, point) => y - Known(point * pattern.Size))];
        (Offset, ResponseScale) = Standardisation(detrended, trend.HasIntercept, noise);
        if (observed.Typical is var (centre, spread))
            (Offset, ResponseScale) = (trend.HasIntercept ? centre : 0, spread);

        var response = new double[design.Count * pattern.Size];
        for (int at = 0; at < response.Length; at++)
        {
            (int point, int observation) = Math.DivRem(at, pattern.Size);
            double value = pattern.Observe(observation, Responses[point] - Offset, observed.GradientAt(point));
            response[at] = (value - Known(at)) / ResponseScale;
        }

        NoiseBlocks = noise.Blocks(pattern, ResponseScale);
        Numbers = new()
        {
            Family = covariance.Untapered.KernelFamily ?? default,
            Inputs = design.Box.Inputs,
            Coordinates = Repeated(design, pattern.Size),
            Noise = Diagonal(NoiseBlocks, pattern.Size),
            NoiseCovariance = noise.Shared is null ? null : NoiseCovariance.Rescale(noise.Shared, ResponseScale),
            TrendAndResponse = [.. trend.IsKnown ? [] : features, .. response],
            IsRestricted = isRestricted,
        };
        logJacobian = design.Count * pattern.LogJacobian - Numbers.DegreesOfFreedom * Math.Log(ResponseScale)
            + observed.LogJacobian + (isRestricted ? GramLogDeterminant() / 2 : 0);
    }

    public DesignPoints Design { get; private init; }

    public ObservationPattern Pattern { get; private init; }

    public TrendModel Trend { get; private init; }

    public Covariance Covariance { get; private init; }

    /// <summary>What is modelled at each design point, in the modelled response's units.</summary>
    public double[] Responses { get; private init; }

    /// <summary>A modelled response y is (y − Offset)/ResponseScale in <see cref="Numbers"/>.</summary>
    public double Offset { get; }

    public double ResponseScale { get; }

    /// <summary>Each design point's m × m block of N.</summary>
    public double[] NoiseBlocks { get; private init; }

    /// <summary>
    /// The problem as the backend reads it. Each observation has its design point's coordinates, and the family is the whole
    /// covariance only where that has a <see cref="Covariance.KernelFamily"/>.
    /// </summary>
    public LikelihoodProblem Numbers { get; private init; }

    public InputBox Box => Design.Box;

    public int Inputs => Box.Inputs;

    /// <summary>The order of the covariance matrix: k·m.</summary>
    public int ObservationCount => Numbers.Count;

    /// <summary>p, the number of trend coefficients to estimate.</summary>
    public int TrendCount => Trend.EstimatedCount;

    public bool IsWarped => Numbers.IsWarped;

    public bool IsRestricted => Numbers.IsRestricted;

    /// <summary>Whether the backend's kernels can assemble the covariance matrix.</summary>
    public bool SuitsKernels => Covariance.KernelFamily is not null && !Pattern.HasGradients;

    /// <summary>The scaled value of every observation.</summary>
    public ReadOnlySpan<double> Observed => Numbers.TrendAndResponse.AsSpan(^ObservationCount);

    /// <remarks>A taper is not estimated, and stays whatever the family.</remarks>
    public Problem With(Covariance covariance, bool isWarped) => this with
    {
        Covariance = covariance.Tapered(Covariance.TaperRanges),
        Numbers = Numbers with { Family = covariance.Untapered.KernelFamily ?? default, IsWarped = isWarped },
    };

    public Problem With(Hyperparameters parameters) => With(parameters.Covariance, parameters.Bends is not null);

    /// <summary>The same data with other terms in its estimated trend.</summary>
    public Problem With(TrendModel trend) => this with
    {
        Trend = trend,
        Numbers = Numbers with { TrendAndResponse = [.. Pattern.TrendValues(trend, Design.Coordinates), .. Observed] },
    };

    /// <summary>The same design with other scaled values.</summary>
    public Problem WithObserved(double[] observed)
    {
        double Change(int point) => observed[point * Pattern.Size] - Observed[point * Pattern.Size];
        return this with
        {
            Responses = [.. Responses.Select((y, point) => y + ResponseScale * Change(point))],
            Numbers = Numbers with { TrendAndResponse = [.. Numbers.TrendAndResponse.AsSpan(..^ObservationCount), .. observed] },
        };
    }

    /// <summary>The same design with other blocks of N.</summary>
    public Problem WithNoise(double[] blocks) =>
        this with { NoiseBlocks = blocks, Numbers = Numbers with { Noise = Diagonal(blocks, Pattern.Size) } };

    /// <summary>The same design with other rows of the trend and the response, and with correlated noise.</summary>
    public Problem With(double[] trendAndResponse, double[] noiseCovariance, double[] noise) => this with
    {
        NoiseBlocks = noise,
        Numbers = Numbers with { TrendAndResponse = trendAndResponse, NoiseCovariance = noiseCovariance, Noise = noise },
    };

    public Problem WithIndependentNoise() => this with { Numbers = Numbers with { NoiseCovariance = null } };

    /// <summary>Some of the design points, in the same units. They are no lattice, so GESK's corners go.</summary>
    public Problem Keep(int[] points)
    {
        (ObservationPattern pattern, int[] within) = Pattern.WithoutCorners();
        int size = Pattern.Size, count = ObservationCount;
        int[] kept = [.. points.SelectMany(point => within.Select(observation => point * size + observation))];
        var design = new DesignPoints(Box, [.. points.SelectMany(point => Design.Point(point).ToArray())]);
        double[] blocks = [.. kept.SelectMany(row => within.Select(column => NoiseBlocks[row * size + column]))];
        double[] Pick(double[] matrix, IEnumerable<int> rows) =>
            [.. rows.SelectMany(row => kept.Select(column => matrix[row * count + column]))];
        return this with
        {
            Design = design,
            Pattern = pattern,
            Responses = Array.ConvertAll(points, point => Responses[point]),
            NoiseBlocks = blocks,
            Numbers = Numbers with
            {
                Coordinates = Repeated(design, pattern.Size),
                Noise = Diagonal(blocks, pattern.Size),
                NoiseCovariance = Numbers.NoiseCovariance is { } shared ? Pick(shared, kept) : null,
                TrendAndResponse = Pick(Numbers.TrendAndResponse, Enumerable.Range(0, TrendCount + 1)),
            },
        };
    }

    /// <summary>
    /// With further design points after these, and independent noise. Their results are not known and stand at zero, so only
    /// the variances of this problem mean anything.
    /// </summary>
    public Problem Append(double[] points, double[] blocks)
    {
        var design = new DesignPoints(Box, [.. Design.Coordinates, .. points]);
        int added = points.Length / Inputs;
        double[] features = Trend.IsKnown ? [] : Pattern.TrendValues(Trend, design.Coordinates);
        Problem longer = this with
        {
            Design = design,
            Responses = [.. Responses, .. Enumerable.Repeat(Offset, added)],
            Numbers = Numbers with
            {
                Coordinates = Repeated(design, Pattern.Size),
                NoiseCovariance = null,
                TrendAndResponse = [.. features, .. Observed, .. new double[added * Pattern.Size]],
            },
        };
        return longer.WithNoise([.. NoiseBlocks, .. blocks]);
    }

    /// <summary>Of the scaled problem.</summary>
    public double LogLikelihood(in LikelihoodTerms terms, double variance) => Numbers.LogLikelihood(terms, variance);

    /// <summary>A log-likelihood of the scaled problem, in the user's units.</summary>
    public double InUserUnits(double logLikelihood) => logLikelihood + logJacobian;

    public double ToScale(double theta, int input) => Math.Clamp(Covariance.ScaleOf(theta) * Box.Widths[input], Tiny, Huge);

    public double ToVariance(double tau2) => Math.Clamp(tau2 / ResponseScale / ResponseScale, Tiny, Huge);

    public double ToTau2(double variance) => variance * ResponseScale * ResponseScale;

    private static (double Offset, double Scale) Standardisation(double[] responses, bool hasIntercept, NoiseCovariance noise)
    {
        (double mean, double variance) = Vectors.Moments(responses);
        double offset = hasIntercept ? mean : 0;
        double scale = Math.Sqrt(variance + (mean - offset) * (mean - offset));
        if (scale < Tiny)
            scale = Math.Max(Math.Sqrt(noise.Diagonal.Average()), Math.Max(1e-12 * Math.Abs(mean), Tiny));
        return (offset, scale);
    }

    private static double[] Repeated(DesignPoints design, int times) => times == 1 ? design.Units
        : [.. design.Units.Chunk(design.Box.Inputs).SelectMany(point => Enumerable.Repeat(point, times))
            .SelectMany(point => point)];

    private static double[] Diagonal(double[] blocks, int size) => size == 1 ? blocks
        : [.. Enumerable.Range(0, blocks.Length / size).Select(row => blocks[row * size + row % size])];

    /// <summary>ln |FᵀF|. With it the restricted likelihood does not depend on how the trend functions are scaled.</summary>
    private double GramLogDeterminant()
    {
        if (TrendCount == 0)
            return 0;
        Matrix<double> features =
            Matrix<double>.Build.Dense(ObservationCount, TrendCount, Numbers.TrendAndResponse[..^ObservationCount]);
        return features.QR().R.Diagonal().Sum(pivot => Math.Log(pivot * pivot));
    }
}

/// <summary>What was observed, on the modelled scale.</summary>
/// <param name="Responses">One for each design point.</param>
/// <param name="Modelled">Gives each point's mean gradient, if there are any.</param>
/// <param name="LogJacobian">The link's part in the log-likelihood.</param>
internal sealed record ObservedValues(double[] Responses, Observations Modelled, double LogJacobian)
{
    /// <summary>The surface's level and spread, where the responses are too noisy to show them.</summary>
    public (double Centre, double Spread)? Typical { get; init; }

    public ReadOnlySpan<double> GradientAt(int point) => Modelled.Gradient(point);
}
