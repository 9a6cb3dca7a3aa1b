using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using SkGpu.Fitting;
using SkGpu.Numerics;
using SkGpu.Surfaces;

namespace SkGpu.Analysis;

/// <summary>
/// How the errors of some models go together. Those of one joint system are tied, and have its correlations; all others are
/// taken as independent. An output is a place among the models, and a matrix is stored row after row. Each error keeps the
/// shape that its own intervals have, so the correlations are those of normal scores.
/// </summary>
/// <remarks>
/// A system gives the correlations at one point. Across points, each model's own errors make an independent field of scores, and
/// at each point those fields are blended so as to have these correlations.
/// </remarks>
internal sealed class JointErrors(IReadOnlyList<Metamodel> models)
{
    private readonly JointModel?[] joint = [.. models.Select(model => model as JointModel)];

    /// <summary>Whether any two of these are tied. An output may come twice.</summary>
    public bool AreTied(IEnumerable<int> outputs) => Tied([.. outputs]).Length > 0;

    /// <summary>For each point, the probability that it meets every limit.</summary>
    public double[] Feasibility(ChanceConstraint[] constraints, IReadOnlyList<double[]> points, RunContext context,
        int nodes = NormalBox.Fine)
    {
        int[] outputs = Array.ConvertAll(constraints, each => each.Limit.Output);
        double[][] CorrelationsAt(int[] rows) => Correlations(outputs, Array.ConvertAll(rows, row => points[row]), context);
        ScoreRange[][] boxes = ChanceConstraint.Boxes(constraints, points, context);
        return NormalBox.Probabilities(boxes, AreTied(outputs) ? CorrelationsAt : null, nodes);
    }

    /// <summary>For each point, the correlations of these outputs' errors there.</summary>
    public double[][] Correlations(int[] outputs, IReadOnlyList<double[]> points, RunContext context)
    {
        double[] coordinates = Vectors.Flatten(points);
        var bySystem = Tied(outputs).Select(output => joint[output]!.System).Distinct()
            .ToDictionary(system => system, system => system.ErrorCorrelations(coordinates, context));
        return [.. points.Select((_, point) => Gather(outputs, system => bySystem[system][point]))];
    }

    /// <summary>The correlations of their noises within a run.</summary>
    public double[] NoiseCorrelations(int[] outputs) => Gather(outputs, system => system.NoiseCorrelations);

    /// <summary>Those of their surfaces, before any run.</summary>
    public double[] SurfaceCorrelations(int[] outputs) => Gather(outputs, system => system.SurfaceCorrelations);

    /// <summary>
    /// For each point, the correlations of these outputs' errors there, where the last is less its error at a reference.
    /// </summary>
    /// <param name="outputs">One may come twice.</param>
    /// <param name="points">The points, and last the reference.</param>
    /// <param name="deviations">The last output's standard error at each of those.</param>
    /// <param name="context">Gives the device.</param>
    public double[][] WithDifference(int[] outputs, double[][] points, double[] deviations, RunContext context)
    {
        int[] distinct = [.. outputs.Distinct()];
        int[] places = Array.ConvertAll(outputs, output => Array.IndexOf(distinct, output));
        double[][][] blends = Blends(distinct, points, context);
        double[][] withReference = Array.ConvertAll(distinct, output =>
            new ModelOutput(models[output]).Correlations(points, [points[^1]], context) ?? new double[points.Length]);
        double[] At(int point)
        {
            // Each error as a vector: its loads on the fields at the point, and on what they leave open at the reference.
            double[][] loads =
                Array.ConvertAll(places, place => (double[])[.. blends[point][place], .. new double[distinct.Length]]);
            Vectors.Scale(loads[^1], deviations[point]);
            foreach ((int field, double load) in blends[^1][places[^1]].Index())
            {
                double shared = withReference[field][point];
                loads[^1][field] -= deviations[^1] * load * shared;
                loads[^1][distinct.Length + field] -= deviations[^1] * load * Math.Sqrt(1 - shared * shared);
            }
            double length = Math.Sqrt(Vectors.Dot(loads[^1], loads[^1]));
            Vectors.Scale(loads[^1], length > 0 ? 1 / length : 0);
            return [.. loads.SelectMany(row => loads.Select(column => Vectors.Dot(row, column)))];
        }
        return [.. Enumerable.Range(0, points.Length - 1).Select(At)];
    }

    /// <summary>
    /// For each of these outputs that is tied to another: plausible surfaces, each with its value at every point. Those with the
    /// same number belong together.
    /// </summary>
    public Dictionary<int, double[][]> DrawTied(int[] outputs, double[][] points, int paths, long seed, RunContext context)
    {
        int[] tied = Tied(outputs);
        if (tied.Length == 0)
            return [];
        double[] coordinates = Vectors.Flatten(points);
        (double[] Mean, double[] Mse)[] latent =
            Array.ConvertAll(tied, output => models[output].Latent.Predict(coordinates, context));
        long Seed(int output) => (long)new RandomStream(seed, output + 1).NextBits();
        double[][][] fields =
            [.. tied.Zip(latent, (each, known) => Field(models[each].Latent, coordinates, known, paths, Seed(each), context))];
        double[][][] blends = Blends(tied, points, context);
        double Value(int place, int path, int point)
        {
            double score = 0;
            for (int field = 0; field < fields.Length; field++)
                score += blends[point][place][field] * fields[field][path][point];
            return models[tied[place]].Link.ToResponse(latent[place].Mean[point] + Math.Sqrt(latent[place].Mse[point]) * score);
        }
        double[][] Paths(int place) =>
            [.. Enumerable.Range(0, paths).Select(path => points.Select((_, point) => Value(place, path, point)).ToArray())];
        return tied.Index().ToDictionary(each => each.Item, each => Paths(each.Index));
    }

    /// <summary>A surface's paths as normal scores. Where it cannot draw its points together, it draws each alone.</summary>
    private static double[][] Field(IJointSurface surface, double[] points, (double[] Mean, double[] Mse) known, int paths,
        long seed, RunContext context)
    {
        double Score(double value, int point) =>
            known.Mse[point] > 0 ? (value - known.Mean[point]) / Math.Sqrt(known.Mse[point]) : 0;
        var random = new RandomStream(seed);
        return surface.TryDraw(points, [.. Enumerable.Range(0, paths)], seed, context) is { } drawn
            ? Array.ConvertAll(drawn, path => path.Select(Score).ToArray())
            : [.. Enumerable.Range(0, paths).Select(_ => Array.ConvertAll(known.Mean, _ => random.NextNormal()))];
    }

    /// <summary>At each point, for each output, its load on every field: the symmetric root of the correlations.</summary>
    private double[][][] Blends(int[] outputs, double[][] points, RunContext context) =>
        Array.ConvertAll(Correlations(outputs, points, context), correlations =>
        {
            Evd<double> eigen =
                Matrix<double>.Build.Dense(outputs.Length, outputs.Length, correlations).Evd(Symmetricity.Symmetric);
            Matrix<double> roots = eigen.D.Map(value => Math.Sqrt(Math.Max(value, 0)));
            return (eigen.EigenVectors * roots).TransposeAndMultiply(eigen.EigenVectors).ToRowArrays();
        });

    /// <summary>Those that share their system with another in the list.</summary>
    private int[] Tied(int[] outputs) => Array.FindAll(outputs, output =>
        joint[output] is { } own && outputs.Count(other => joint[other]?.System == own.System) > 1);

    private double[] Gather(int[] outputs, Func<JointSystem, double[][]> ofSystem)
    {
        var matrix = new double[outputs.Length * outputs.Length];
        for (int at = 0; at < matrix.Length; at++)
        {
            (int row, int column) = Math.DivRem(at, outputs.Length);
            (JointModel? first, JointModel? second) = (joint[outputs[row]], joint[outputs[column]]);
            matrix[at] = outputs[row] == outputs[column] ? 1
                : first is not null && first.System == second?.System ? ofSystem(first.System)[first.Place][second.Place] : 0;
        }
        return matrix;
    }
}
