using SkGpu.Gradients;
using SkGpu.Kernels;
using SkGpu.Kernels.Correlations;
using SkGpu.NoiseModels;
using SkGpu.Numerics;

namespace SkGpu.Models;

/// <summary>The data with its trend and noise, scaled to unit size; and the way between the user's units and those.</summary>
internal sealed class TrainingSet
{
    private readonly LikelihoodProblem scaled;
    private readonly double logJacobian;

    public TrainingSet(Observations data, FitOptions options, InputBox box, NoiseModel noise, GradientUse? gradients = null)
    {
        (Data, Options, Box, Noise) = (data, options, box, noise);
        Solver = options.Solver;
        Trend = new TrendModel(data, box, options);
        double[] trend = Trend.Values(data);
        Responses = [.. noise.Data.Points.Select((point, i) => options.LogResponse
            ? LogScale.Centre(point.Summary.Mean, noise, i)
            : point.Summary.Mean)];
        double[] response = Trend.IsKnown ? [.. Responses.Zip(trend, (y, known) => y - known)] : Responses;

        (double mean, double variance) = Vectors.Moments(response);
        Offset = Trend.HasIntercept ? mean : 0;
        Scale = Math.Sqrt(variance + (mean - Offset) * (mean - Offset));
        if (Scale < 1e-100)
            Scale = Math.Max(Math.Sqrt(noise.Diagonal.Average()), Math.Max(1e-12 * Math.Abs(mean), 1e-100));

        double[] coordinates = data.Coordinates();
        for (int at = 0; at < coordinates.Length; at++)
            coordinates[at] = box.ToUnit(coordinates[at], at % box.Inputs);
        double[] Rescale(double[] variances) => Array.ConvertAll(variances, value => value / Scale / Scale);
        scaled = new()
        {
            Family = default,
            Inputs = box.Inputs,
            Coordinates = coordinates,
            Noise = Rescale(noise.Diagonal),
            NoiseCovariance = noise.Covariance is null ? null : Rescale(noise.Covariance),
            Sides = [.. Trend.IsKnown ? [] : trend, .. response.Select(y => (y - Offset) / Scale)],
            IsRestricted = options.Reml,
        };
        Gradients = gradients ?? GradientUse.For(data, options);
        Blocks = Gradients is null ? new(scaled.Noise) : new(this, Gradients);
        if (Gradients is not null)
            scaled = Blocks.Extend(scaled, this);
        logJacobian = Blocks.LogJacobian - scaled.DegreesOfFreedom * Math.Log(Scale)
            - (options.LogResponse ? noise.Data.Points.Sum(point => point.Summary.Mean) : 0)
            + (options.Reml ? GramLogDeterminant(scaled.Sides[..^scaled.Count], Trend.EstimatedCount, scaled.Count) / 2 : 0);
    }

    /// <summary>As the user gave it.</summary>
    public Observations Data { get; }

    public FitOptions Options { get; }

    /// <summary>The solver that the options ask for, or the one that a saved model had.</summary>
    public SolverKind Solver { get; init; }

    public InputBox Box { get; }

    public NoiseModel Noise { get; }

    public TrendModel Trend { get; }

    /// <summary>Null for data without gradients.</summary>
    public GradientUse? Gradients { get; }

    public ObservationBlocks Blocks { get; }

    /// <summary>The order of the covariance matrix: k, times the observations that gradients give at each design point.</summary>
    public int ObservationCount => scaled.Count;

    /// <summary>What is modelled at each design point: its mean, or the logarithm of that.</summary>
    public double[] Responses { get; }

    /// <summary>Whether any two design points' means differ.</summary>
    public bool MeansVary => Data.Points.Any(point => point.Summary.Mean != Data.Summary(0).Mean);

    /// <summary>A response y is (y − Offset)/Scale inside.</summary>
    public double Offset { get; }

    public double Scale { get; }

    public TrainingSet With(NoiseModel noise) => new(Data, Options, Box, noise, Gradients) { Solver = Solver };

    public TrainingSet With(GradientUse gradients) => new(Data, Options, Box, Noise, gradients) { Solver = Solver };

    /// <summary>Some design points, given in ascending order, with the solver that suits them.</summary>
    public TrainingSet Subset(int[] chosen, Work work)
    {
        Observations Part(Observations data) => data.With(chosen.Select(point => data.Points[point]));
        return new(Part(Data), Options with { Solver = SolverKind.Auto }, Box, Noise.On(Part(Noise.Data), work), Gradients);
    }

    public LikelihoodProblem Problem(Correlation correlation, bool isWarped) =>
        scaled with { Family = correlation.ToFamily(), IsWarped = isWarped };

    public LikelihoodProblem Problem(Hyperparameters parameters) => Problem(parameters.Correlation, parameters.Bends is not null);

    /// <summary>In the user's units, from the scaled problem's.</summary>
    public double LogLikelihood(double ofScaled) => ofScaled + logJacobian;

    public double ToScale(ScalarCorrelation family, double theta, int input) =>
        Math.Clamp(family.ScaleOf(theta) * Box.Widths[input], 1e-100, 1e100);

    public double ToVariance(double tau2) => Math.Clamp(tau2 / Scale / Scale, 1e-100, 1e100);

    public double[] ToRow(Hyperparameters parameters)
    {
        var row = new double[scaled.ParameterCount];
        (row[Parameters.Variance], row[Parameters.NoiseScale], row[Parameters.Shape]) =
            (ToVariance(parameters.Tau2), 1, parameters.Shape ?? 0);
        ScalarCorrelation family = parameters.Correlation.ToFamily().Scalar();
        for (int input = 0; input < Box.Inputs; input++)
        {
            row[Parameters.Scale(input)] = ToScale(family, parameters.Theta[input], input);
            row[Parameters.Bend(input, Box.Inputs)] = parameters.Bends?[input] ?? 0;
        }
        return row;
    }

    /// <summary>Parameters that the user gave come back exactly as given.</summary>
    public Hyperparameters FromRow(Correlation correlation, bool isWarped, double[] row)
    {
        Family family = correlation.ToFamily();
        double[] theta = Options.Theta?.ToArray()
            ?? [.. Box.Widths.Select((width, input) => family.Scalar().ThetaOf(row[Parameters.Scale(input)] / width))];
        return new(correlation, theta, Options.Tau2 ?? row[Parameters.Variance] * Scale * Scale,
            family.HasShape() ? Options.Shape ?? row[Parameters.Shape] : null,
            isWarped ? row[Parameters.Bend(0, Box.Inputs)..] : null);
    }

    /// <summary>ln |FᵀF|. With it the restricted likelihood does not depend on how the trend functions are scaled.</summary>
    private static double GramLogDeterminant(double[] trend, int terms, int count) => terms == 0 ? 0
        : MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.Dense(count, terms,
            trend).QR().R.Diagonal().Sum(r => Math.Log(r * r));
}
