using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Models;
using SkGpu.Numerics;
using SkGpu.Solvers;
using static System.FormattableString;

namespace SkGpu.Gradients;

/// <summary>
/// The m observations at each design point, of which the response is the first. SKG adds each derivative. GESK adds the
/// response extrapolated one step along each input; and on a lattice along every combination of inputs, which gives a lattice.
/// </summary>
internal sealed class ObservationBlocks
{
    private const int MostCornerGradients = 6;

    // Two entries of an axis that are nearer than this share of a step count as one.
    private const double Coincident = 1e-6;

    private readonly int[] inputs = [];
    private readonly double[] unitSteps = [];

    // For each observation, the inputs along which it is a derivative or has stepped.
    private readonly int[][] moves = [[]];

    // Each observation as a combination of the response and its gradient, in the user's units.
    private readonly double[][] loadings = [[1]];

    /// <summary>Without gradients.</summary>
    public ObservationBlocks(double[] noise) => Noise = noise;

    public ObservationBlocks(TrainingSet set, GradientUse use)
    {
        (inputs, HasDerivatives) = (set.Data.Points[0].Gradients!.Inputs, use.Method == GradientMethod.Skg);
        if (inputs.FirstOrDefault(input => !set.Box.Varies(input), -1) is >= 0 and int constant)
        {
            throw new BadInputException($"'{set.Data.InputNames[constant]}' has a gradient and only one value. " +
                "Vary it, or leave its gradient out.");
        }
        int[] Corner(int bits) => [.. inputs.Where((_, i) => (bits >> i & 1) == 1)];
        moves = !HasDerivatives && HasCorners(set.Data)
            ? [.. Enumerable.Range(0, 1 << inputs.Length).Select(Corner)]
            : [[], .. inputs.Select(input => (int[])[input])];
        double[] lengths = HasDerivatives ? Array.ConvertAll(inputs, input => set.Box.Widths[input]) : use.Steps;
        unitSteps = [.. inputs.Select((input, i) => HasDerivatives ? 0 : lengths[i] / set.Box.Widths[input])];
        loadings = Array.ConvertAll(moves, move => (double[])[HasDerivatives && move.Length > 0 ? 0 : 1,
            .. inputs.Select((input, i) => move.Contains(input) ? lengths[i] : 0)]);
        CheckSize(set.Data.Count);
        if (Fault(set.Data, set.Box, use) is { } fault)
            throw new BadInputException(fault);
        Noise = Transform(new GradientNoise(set.Noise, set.Options.Noise), set.Data.Count, set.Scale);
        LogJacobian = HasDerivatives ? set.Data.Count * lengths.Sum(Math.Log) : 0;
    }

    /// <summary>m.</summary>
    public int Size => moves.Length;

    public bool HasDerivatives { get; }

    /// <summary>Whether a lattice of design points gives a lattice of observations.</summary>
    public bool IsLattice => inputs.Length <= MostCornerGradients && Size == 1 << inputs.Length;

    /// <summary>Each design point's m × m block of N, scaled as the problem is.</summary>
    public double[] Noise { get; }

    /// <summary>What the log-likelihood gains from derivatives by the user's inputs, and not by those that span 0 to 1.</summary>
    public double LogJacobian { get; }

    /// <summary>Whether GESK steps along every combination of inputs.</summary>
    public static bool HasCorners(Observations data) =>
        data.GradientInputs.Count <= MostCornerGradients && DesignLevels.Lattice(data) is not null;

    /// <summary>Why GESK cannot take these steps, or null if it can.</summary>
    public static string? Fault(Observations data, InputBox box, GradientUse use)
    {
        bool corners = data.GradientInputs.Count > 1 && HasCorners(data);
        foreach ((int input, double step) in data.Points[0].Gradients!.Inputs.Zip(use.Steps))
        {
            double[] levels = corners ? DesignLevels.Of(data, input) : [];
            double span = box.Widths[input];
            string subject = Invariant($"The step for '{data.InputNames[input]}' is {step}");
            if (!(step >= Coincident * span && step <= span))
                return Invariant($"{subject}; it must be from {Coincident * span:g3} to {span:g6}, the span of that input.");
            if (levels.Any(level => levels.Any(other => Math.Abs(level + step - other) < Coincident * step)))
                return $"{subject}, which leads from one level of the lattice onto another. Use a shorter step.";
        }
        return null;
    }

    /// <summary>The number of entries at each of an input's levels.</summary>
    public int Kinds(int input) => inputs.Contains(input) ? 2 : 1;

    /// <summary>Which of those entries an observation of a block has.</summary>
    public int Kind(int observation, int input) => moves[observation].Contains(input) ? 1 : 0;

    /// <summary>GESK's step where the data spans 0 to 1, or else zero.</summary>
    public double UnitStep(int input) => Array.IndexOf(inputs, input) is >= 0 and int at ? unitSteps[at] : 0;

    /// <summary>The noise variance of the rise over one input's step.</summary>
    public double RiseVariance(int point, int input)
    {
        int stepped = Array.FindIndex(moves, move => move is [int only] && only == input), start = point * Size * Size;
        return Noise[start] - 2 * Noise[start + stepped] + Noise[start + stepped * Size + stepped];
    }

    /// <summary>The problem of all observations, from that of the responses. Each keeps its design point's coordinates.</summary>
    public LikelihoodProblem Extend(LikelihoodProblem responses, TrainingSet set)
    {
        int count = responses.Count * Size, terms = responses.TrendCount;
        double[] sides = new double[(terms + 1) * count], trend = new double[set.Trend.FeatureCount];
        for (int at = 0; at < count; at++)
        {
            (Data.PointRuns point, double[] loading) = (set.Data.Points[at / Size], loadings[at % Size]);
            EvaluateTrend(set, point.Inputs, at % Size, trend);
            for (int term = 0; term < terms; term++)
                sides[term * count + at] = trend[term];
            double rise = Vectors.Dot(loading.AsSpan(1), point.Gradients!.Means.AsSpan(1));
            double known = set.Trend.IsKnown ? trend[0] : 0;
            sides[terms * count + at] = (loading[0] * (point.Summary.Mean - set.Offset) + rise - known) / set.Scale;
        }
        return responses with
        {
            Coordinates = [.. responses.Coordinates.Chunk(responses.Inputs).SelectMany(point => moves.SelectMany(_ => point))],
            Noise = [.. Enumerable.Range(0, count).Select(at => Noise[at * Size + at % Size])],
            Sides = sides,
        };
    }

    private void CheckSize(int points)
    {
        if ((double)points * Size * Size > Math.Min(int.MaxValue / 2, Memory.Available / 64))
        {
            throw new BadInputException(Invariant($"{points:N0} design points with {Size} observations at each are more than ") +
                "this machine can hold. Use fewer design points, or leave some gradients out.");
        }
    }

    private void EvaluateTrend(TrainingSet set, double[] point, int observation, double[] values)
    {
        if (HasDerivatives && moves[observation] is [int along])
        {
            var only = new double[values.Length];
            for (int term = 0; term < values.Length; only[term++] = 0)
            {
                only[term] = set.Box.Widths[along];
                values[term] = set.Trend.Slope(point, along, only);
            }
        }
        else if (values.Length > 0)
        {
            double[] moved = [.. point];
            foreach (int input in moves[observation])
                moved[input] += loadings[observation][1 + Array.IndexOf(inputs, input)];
            set.Trend.Evaluate(moved, values, 1);
        }
    }

    private double[] Transform(GradientNoise noise, int points, double scale)
    {
        int width = inputs.Length + 1;
        double[] blocks = new double[points * Size * Size], half = new double[width];
        for (int point = 0; point < points; point++)
        {
            double[] block = noise.Block(point);
            for (int a = 0, start = point * Size * Size; a < Size; a++)
            {
                for (int i = 0; i < width; i++)
                    half[i] = Vectors.Dot(loadings[a], block.AsSpan(i * width, width)) / scale / scale;
                for (int b = 0; b <= a; b++)
                    blocks[start + a * Size + b] = blocks[start + b * Size + a] = Vectors.Dot(half, loadings[b]);
            }
        }
        return blocks;
    }
}
