using SkGpu.Data;
using SkGpu.Numerics;
using SkGpu.Structure;
using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>
/// The models of several responses, each of which draws on the others' separate models. Matrices have a row and a column for
/// each response. Immutable and thread-safe.
/// </summary>
internal sealed class JointSystem
{
    public const int MostResponses = 12;

    private readonly Deferred<double[][]> surfaceCorrelations;
    private readonly RunContext home;

    /// <param name="data">The runs.</param>
    /// <param name="separate">Each response's own model.</param>
    /// <param name="noiseCorrelations">Within a run.</param>
    /// <param name="lenders">For each response, those that it may draw on.</param>
    /// <param name="relate">Finds or recalls the relation of the response at a place.</param>
    /// <param name="context">Gives the threads.</param>
    public JointSystem(JointObservations data, Metamodel[] separate, double[][] noiseCorrelations, int[][] lenders,
        Func<int, Borrower, Relation> relate, RunContext context)
    {
        (Data, NoiseCorrelations, LendersOf, home) = (data, noiseCorrelations, lenders, context.Detached);
        Sites = Observations.Union(data.Responses);
        var box = InputBox.Around(Sites);
        var sources = new SeparateOutputs(Array.ConvertAll(separate, model => model.Latent));
        var sharing = new NoiseSharing(data, separate);
        JointModel Model(Metamodel plain, int place)
        {
            var borrower = new Borrower(plain, sources, sharing.For(place, lenders[place], noiseCorrelations), context);
            return new(this, place, borrower, relate(place, borrower), separate, box);
        }
        Models = [.. separate.Select(Model)];
        surfaceCorrelations = new(CorrelationsOverSites);
    }

    public JointObservations Data { get; }

    /// <summary>Every setting at which any response was run.</summary>
    public Observations Sites { get; }

    public JointModel[] Models { get; }

    public double[][] NoiseCorrelations { get; }

    public int[][] LendersOf { get; }

    /// <summary>
    /// Of the mean responses, across the settings that were run. Doubt about a surface lowers its correlations.
    /// </summary>
    public double[][] SurfaceCorrelations => surfaceCorrelations.Get(home);

    /// <param name="data">Two or more responses.</param>
    /// <param name="options">For all of them.</param>
    /// <param name="context">Gives the device.</param>
    /// <param name="fitPlain">Fits one response's separate model, in place of the usual way.</param>
    public static JointSystem Fit(JointObservations data, FitOptions options, RunContext context,
        Func<Observations, RunContext, Metamodel>? fitPlain = null)
    {
        int count = data.Responses.Count;
        if (count is < 2 or > MostResponses)
        {
            throw new BadInputException(
                $"A joint model takes from 2 to {MostResponses} responses, and there {(count == 1 ? "is" : "are")} {count}.");
        }
        foreach (Observations response in data.Responses)
            options.Check(response, Feature.Joint | Feature.Related);
        fitPlain ??= (response, phase) => Fitter.FitPlain(response, options, phase);
        RunContext Phase(int step) => context.Phase(step / 2.0 / count, (step + 1) / 2.0 / count);
        Metamodel[] separate = [.. data.Responses.Select((response, place) =>
            Separate(response).Fit(() => fitPlain(response, Phase(place))))];
        return Relate(data, separate, context.Phase(0.5, 1));
    }

    /// <summary>The same parameters and correlations, with more runs of some or all of the responses.</summary>
    public JointSystem Update(JointObservations more, RunContext context) => On(Data.Concat(more), context);

    /// <summary>The same, on data that holds this system's. If a response must be fitted again, all are related again.</summary>
    public JointSystem On(JointObservations data, RunContext context)
    {
        Metamodel Updated(JointModel model, Observations runs) =>
            runs == Data.Responses[model.Place] ? model.Plain : Separate(runs).Update(model.Plain, runs, context);
        Metamodel[] separate = [.. Models.Zip(data.Responses, Updated)];
        if (Models.Zip(separate, SeparateModel.AreRefitted).Contains(true))
            return Relate(data, separate, context);
        Relation Kept(int place, Borrower _) =>
            SeparateModel.IsRelatable(separate[place]) ? Models[place].Relation : Relation.None;
        return new(data, separate, NoiseCorrelations, LendersOf, Kept, context);
    }

    /// <summary>
    /// For each point, the correlations of the predictions' errors. A pair's comes from the model of whichever draws on the
    /// other, and is the average where both do. Any other pair is tied through the response that ties it most.
    /// </summary>
    public double[][][] ErrorCorrelations(double[] points, RunContext context)
    {
        Dictionary<int, double[]>[] bySource = Array.ConvertAll(Models, model => model.ErrorCorrelations(points, context));
        double[][] At(int point)
        {
            double? Direct(int a, int b) =>
                ((double?[])[bySource[a].GetValueOrDefault(b)?[point], bySource[b].GetValueOrDefault(a)?[point]]).Average();
            double Indirect(int a, int b) =>
                Enumerable.Range(0, Models.Length).Select(third => Direct(a, third) * Direct(third, b) ?? 0).MaxBy(Math.Abs);
            return CorrelationMatrix.Of(Models.Length, (a, b) => Direct(a, b) ?? Indirect(a, b));
        }
        return [.. Enumerable.Range(0, points.Length / Sites.InputCount).Select(At)];
    }

    private static SeparateModel Separate(Observations response) => new($"'{response.ResponseName}'", MayBorrow: true);

    private static JointSystem Relate(JointObservations data, Metamodel[] separate, RunContext context)
    {
        double[][] correlations = new NoiseSharing(data, separate).Correlations(context.OnHost);
        double[] probes = Observations.Union(data.Responses).SomeCoordinates(RelatedModel.MostProbes);
        int[][] lenders = Lenders.Of(separate, correlations, probes, context.OnHost);
        Relation Search(int place, Borrower borrower) => RelationSearch.Run(borrower, lenders[place], areLevels: false,
            context.Phase((double)place / separate.Length, (place + 1.0) / separate.Length, "Relating the responses"));
        return new(data, separate, correlations, lenders, Search, context);
    }

    private double[][] CorrelationsOverSites(RunContext context)
    {
        double[] points = Sites.SomeCoordinates(RelatedModel.MostProbes);
        (double[] Mean, double[] Mse)[] each = Array.ConvertAll(Models, model => model.Latent.Predict(points, context));
        double[][] centred = Array.ConvertAll(each, own =>
            Vectors.Moments(own.Mean).Mean is var level ? Array.ConvertAll(own.Mean, mean => mean - level) : []);
        double[][][] ofErrors = ErrorCorrelations(points, context);
        double Product(int a, int b) => Vectors.Dot(centred[a], centred[b])
            + ofErrors.Select((matrix, point) => matrix[a][b] * Math.Sqrt(each[a].Mse[point]) * Math.Sqrt(each[b].Mse[point]))
                .Sum();
        double[] sizes = [.. Enumerable.Range(0, Models.Length).Select(a => Math.Sqrt(Product(a, a)))];
        return CorrelationMatrix.Of(Models.Length, (a, b) =>
            sizes[a] > 0 && sizes[b] > 0 ? Product(a, b) / sizes[a] / sizes[b] : 0);
    }
}
