using SkGpu.Export;
using SkGpu.Fitting;
using SkGpu.Tests.Solvers;
using static SkGpu.Tests.Solvers.Runs;

namespace SkGpu.Tests.Models;

public sealed class CompatibilityTests
{
    private const Feature Uses =
        Feature.Sweep | Feature.Weights | Feature.Allocating | Feature.Bootstrap | Feature.Resampling | Feature.Explorer
        | Feature.Exporting;

    // These follow from others, or belong to a study.
    private static readonly Feature[] Unrequested =
        [Feature.None, Feature.Composite, Feature.Related, Feature.Treed, Feature.Studying];

    private static readonly Run[] Results = Simulate(Lattice(4, 3));

    // Runs that contradict a direction take seconds to overrule.
    private static readonly Run[] Rising =
        [.. Results.Select(run => run with { Outputs = [run.Outputs[0] + 10 * run.X[0], .. run.Outputs[1..]] })];

    // The features of each group are values of one setting, so no request has two of them.
    private static readonly Feature[] Alternatives =
    [
        Feature.PairedRuns | Feature.StandardErrors | Feature.Gradients,
        Feature.Gradients | Feature.NoGradients,
        Feature.PairedRuns | Feature.NoNoise,
        Feature.AutomaticCorrelation | Feature.Bridge,
        Feature.AutomaticCorrelation | Feature.RoughCorrelation,
        Feature.LearnedWarps | Feature.NoWarps,
        Feature.Skg | Feature.Gesk,
        Feature.Lattice | Feature.Vecchia | Feature.Sparse,
        Feature.Taper | Feature.EndlessCorrelation,
        Uses,

        // Only the command can ask for both.
        Feature.Joint | Feature.Sweep,
    ];

    [Fact]
    public void Every_pair_of_features_works_or_is_refused_by_a_row_of_the_table()
    {
        Feature[] features = [.. Enum.GetValues<Feature>().Except(Unrequested)];
        IEnumerable<Feature> pairs =
            from first in features
            from second in features
            where first < second && !Alternatives.Any(setting => setting.HasFlag(first | second))
            select first | second;
        string[] faults = [.. pairs.Select(Fault).OfType<string>()];
        Assert.True(faults.Length == 0, string.Join('\n', faults));
    }

    private static string Fault(Feature pair)
    {
        (Observations data, FitOptions options) = Request(pair);
        Feature features = Compatibility.FeaturesOf(data, options) | (pair & Uses);
        features |= Compatibility.When(pair.HasFlag(Feature.Bootstrap), Feature.Resampling);
        features |= Compatibility.When(pair.HasFlag(Feature.Fidelity), Feature.Composite);
        features |= Compatibility.When(pair.HasFlag(Feature.Joint), Feature.Joint | Feature.Related | Feature.Composite);
        if (!features.HasFlag(pair))
            return $"{pair}: this test makes no such request";
        string[] reasons =
            [.. Compatibility.Refusals.Where(row => features.HasFlag(row.First | row.Second)).Select(row => row.Reason)];
        Exception error = Record.Exception(() => Use(data, options, pair & Uses, pair.HasFlag(Feature.Joint)));
        bool isRight = reasons.Length == 0 ? error is null : error is BadInputException && reasons.Contains(error.Message);
        return isRight ? null : $"{pair}: {error?.Message ?? "the table refuses it, and it works"}";
    }

    /// <summary>The plainest request that has the features, and what they need to mean anything.</summary>
    private static (Observations, FitOptions) Request(Feature features)
    {
        bool Has(Feature any) => (features & any) != 0;
        bool needsGradients = Has(Feature.Gradients | Feature.Skg | Feature.Gesk | Feature.GivenStep)
            && !Has(Feature.NoGradients);
        Run[] runs = Has(Feature.Monotone) ? Rising : Results;
        Observations data = Has(Feature.PairedRuns) ? runs.Paired()
            : Has(Feature.StandardErrors) ? WithStandardErrors(runs.Collect())
            : needsGradients ? runs.Collect(0)
            : runs.Collect();
        if (Has(Feature.CodedInputs))
            data = InCodedKinds(data);
        if (Has(Feature.Fidelity))
            data = Data.LevelledRuns.Join([data, data], [1, 2], data.InputCount, "level", InputKind.Real).All;
        var options = new FitOptions
        {
            Fidelity = Has(Feature.Fidelity) ? "level" : null,
            Starts = 1,
            Neighbours = 6,
            Correlation = Has(Feature.AutomaticCorrelation) ? Correlation.Auto
                : Has(Feature.Bridge) ? Correlation.Bridge
                : Has(Feature.GivenShape) && !Has(Feature.ShapelessCorrelation) ? Correlation.Matern
                : Has(Feature.RoughCorrelation) ? Correlation.Exponential
                : Correlation.Matern32,
            Shape = !Has(Feature.GivenShape) ? null : Has(Feature.RoughCorrelation) ? 0.7 : 1.7,
            Theta = Has(Feature.GivenTheta) ? [2, 1] : null,
            Tau2 = Has(Feature.GivenTau2) ? 2 : null,
            Partition = Has(Feature.AskedTree) ? Partition.Tree : Partition.None,
            Warps = Has(Feature.GivenWarps) ? [0.5, -1] : null,
            Warp = Has(Feature.LearnedWarps) ? InputWarp.Learned : Has(Feature.NoWarps) ? InputWarp.None : InputWarp.Auto,
            Trend = Has(Feature.PolynomialTrend) ? Trend.Linear : Trend.Constant,
            Basis = Has(Feature.OwnBasis) ? new(["growth"], (x, values) => values[0] = Math.Exp(x[0] / 3)) : null,
            Beta = !Has(Feature.GivenBeta) ? null : Has(Feature.PolynomialTrend) ? [3, 0.1, 0.1] : [3],
            Noise = Has(Feature.NoNoise) ? Noise.None : Noise.Auto,
            GradientMethod = Has(Feature.Skg) ? GradientMethod.Skg
                : Has(Feature.Gesk) ? GradientMethod.Gesk : GradientMethod.Auto,
            Step = Has(Feature.GivenStep) ? [0.05] : null,
            Estimation = Has(Feature.Members) ? EstimationMethod.Average : EstimationMethod.Auto,
            Monotone = Has(Feature.Monotone) ? new Dictionary<string, Direction> { [data.InputNames[0]] = Direction.Up } : null,
            LogResponse = Has(Feature.LogResponse),
            Link = Has(Feature.OtherLink) ? ResponseLink.Softplus : ResponseLink.Auto,
            Taper = Has(Feature.Taper | Feature.Sparse) && !Has(Feature.EndlessCorrelation) ? [2] : null,
            Solver = Has(Feature.Lattice) ? SolverKind.Lattice
                : Has(Feature.Vecchia) ? SolverKind.Vecchia
                : Has(Feature.Sparse) ? SolverKind.Sparse : SolverKind.Auto,
        };
        return (data, options);
    }

    /// <summary>A log scale, and a category of two levels, which leaves a lattice one.</summary>
    private static Observations InCodedKinds(Observations runs)
    {
        double[] levels = [.. runs.Points.Select(point => point.Inputs[1]).Distinct().Take(2)];
        return runs.With(from point in runs.Points
                         where levels.Contains(point.Inputs[1])
                         select point with { Inputs = [point.Inputs[0] + 0.2, Array.IndexOf(levels, point.Inputs[1])] })
            .WithKinds(InputKind.Log, InputKind.Category("a", "b"));
    }

    private static JointObservations Twice(Observations runs) => new(
        [runs, new([.. runs.InputNames], "copy", runs.Points, runs.HasStandardErrors, runs.InputKinds)],
        [.. runs.Points.Select(point => new Data.JointRow(point.Inputs, [point.Summary.Mean, point.Summary.Mean], 8))]);

    private static Observations WithStandardErrors(Observations runs)
    {
        var builder = new ObservationsBuilder(runs.InputNames, runs.ResponseName);
        for (int point = 0; point < runs.Count; point++)
            builder.AddEstimate(runs.Inputs(point), runs.Summary(point).Mean, 0.05);
        return builder.Build();
    }

    /// <summary>The file's size. A warning would say that its formulas differ from the model.</summary>
    private static double Exported(KrigingModel model)
    {
        string path = Path.Combine(Path.GetTempPath(), $"{Guid.NewGuid()}.onnx");
        try
        {
            Assert.Empty(Exports.ModelExport.Save(path, model));
            return new FileInfo(path).Length;
        }
        finally
        {
            File.Delete(path);
        }
    }

    private static void Use(Observations data, FitOptions options, Feature use, bool isJoint)
    {
        double[] point = [0.4, data.InputKinds[1].IsCategory ? 1 : 0.6], values = new double[2];
        if (use == Feature.Sweep)
        {
            new LikelihoodSweep(data, options).Evaluate([2, 1, 1, 3], [], values);
            Assert.All(values, value => Assert.True(double.IsFinite(value)));
            return;
        }
        KrigingModel model = isJoint ? StochasticKriging.FitJoint(Twice(data), options)[0] : StochasticKriging.Fit(data, options);
        double Resampled(ResamplingMethod method)
        {
            model.Resample(new() { Method = method, Samples = 3 }).Predict(point, values.AsSpan(0, 1), values.AsSpan(1));
            return values[1];
        }
        double[] WhatNoRowRefuses()
        {
            model.PredictGradient(point, values);
            return
            [
                .. values, model.Predict(point).Mse, model.LeaveOneOut().Points[0].Mse, model.Sample(point, 1)[0][0],
                model.Next(new() { Criterion = Criterion.Mse, Candidates = [point] }).Points[0].Score,
            ];
        }
        double[] results = use switch
        {
            Feature.Weights => [model.Weights(point)[0].Residual],
            Feature.Allocating => [model.Allocate(300, new() { Region = [new("x1", point[1], point[1])] }).AverageMseAfter],
            Feature.Bootstrap => [Resampled(ResamplingMethod.Bootstrap)],
            Feature.Resampling => [Resampled(ResamplingMethod.ParametricBootstrap), Resampled(ResamplingMethod.Jackknife)],
            Feature.Explorer => PredictorDocument.Of(model.Metamodel, RunContext.On(null)).Members[0].Weights,
            Feature.Exporting => [Exported(model)],
            _ => WhatNoRowRefuses(),
        };
        Assert.All(results, value => Assert.True(double.IsFinite(value)));
    }
}
