using SkGpu.Analysis;
using SkGpu.Fitting;

namespace SkGpu;

public sealed partial class ModelSet
{
    /// <summary>Whether any of the models comes from <see cref="StochasticKriging.FitJoint"/>.</summary>
    public bool IsJoint => models.Any(model => model.Metamodel is JointModel);

    private int[] Places => [.. Enumerable.Range(0, Count)];

    private JointErrors Errors => new(Metamodels);

    /// <summary>
    /// For each pair of <see cref="Responses"/>, the learned correlation of their surfaces. The nearer it is to 1 or −1, the more
    /// a run of one says about the other. Zero where the two were not fitted together.
    /// </summary>
    public double[][] SurfaceCorrelations() => Rows(Errors.SurfaceCorrelations(Places));

    /// <summary>For each pair, that of their noises within one run. Zero where the two were not fitted together.</summary>
    public double[][] NoiseCorrelations() => Rows(Errors.NoiseCorrelations(Places));

    /// <summary>For each pair, that of their predictions' errors at a point. Zero where they were not fitted together.</summary>
    /// <exception cref="BadInputException">The point does not have a finite value for each input.</exception>
    public double[][] ErrorCorrelations(ReadOnlySpan<double> point, ComputeDevice? device = null,
        CancellationToken cancellationToken = default)
    {
        models[0].Metamodel.Surface.CheckPoints(point, 1);
        return Rows(Errors.Correlations(Places, [point.ToArray()], RunContext.On(device, null, cancellationToken))[0]);
    }

    /// <summary>
    /// The models of their data and <paramref name="more"/>, with their parameters kept, as in <see cref="KrigingModel.Update"/>.
    /// The runs may give only some of the responses. Those that were fitted jointly all learn from them.
    /// </summary>
    /// <exception cref="BadInputException">The runs have other inputs, or a response of which nothing is known.</exception>
    public ModelSet Update(JointObservations more, ComputeDevice? device = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(more);
        RunContext context = RunContext.On(device, null, cancellationToken);
        string[] known = [.. WithPartners().Select(model => model.Data.ResponseName)];
        string[] given = [.. more.Responses.Select(data => known[Data.ResponseNames.IndexOf(data.ResponseName, known)])];
        JointSystem Together(JointSystem system)
        {
            int[] own = [.. system.Models.Select(model => Array.IndexOf(given, model.Data.ResponseName)).Where(at => at >= 0)];
            return own.Length == 0 ? system : system.Update(more.Only(own), context);
        }
        var systems = Metamodels.OfType<JointModel>().Select(model => model.System).Distinct().ToDictionary(old => old, Together);
        KrigingModel Updated(KrigingModel model) => model.Metamodel is JointModel joint
            ? new(systems[joint.System].Models[joint.Place])
            : Array.IndexOf(given, model.Data.ResponseName) is >= 0 and int at
            ? model.Update(more.Responses[at], device, cancellationToken)
            : model;
        return new(models.Select(Updated));
    }

    /// <summary>
    /// Draws plausible mean surfaces of every response, as <see cref="KrigingModel.Sample"/> does of one. Where responses were
    /// fitted together, their paths with the same number belong together.
    /// </summary>
    /// <returns>For each response, for each path, its value at each point.</returns>
    internal double[][][] Sample(ReadOnlySpan<double> points, int paths, long seed, RunContext context)
    {
        double[] coordinates = points.ToArray();
        Dictionary<int, double[][]> tied = [];
        if (Errors.AreTied(Places))
        {
            models[0].Metamodel.Surface.CheckPaths(points, paths);
            tied = Errors.DrawTied(Places, [.. coordinates.Chunk(models[0].Data.InputCount)], paths, seed, context);
        }
        return [.. Metamodels.Select((model, place) =>
            tied.GetValueOrDefault(place) ?? model.Surface.DrawPaths(coordinates, paths, seed + place, context))];
    }

    /// <summary>These models, and then any others that were fitted together with them.</summary>
    internal KrigingModel[] WithPartners() =>
    [
        .. models.Concat(Metamodels.OfType<JointModel>().SelectMany(model => model.System.Models)
            .Select(partner => new KrigingModel(partner))).DistinctBy(model => model.Data.ResponseName),
    ];

    private double[][] Rows(double[] matrix) => [.. matrix.Chunk(Count)];
}
