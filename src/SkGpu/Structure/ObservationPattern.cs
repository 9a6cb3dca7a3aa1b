using SkGpu.Data;
using SkGpu.Kernels.Host;
using SkGpu.Numerics;
using static System.FormattableString;

namespace SkGpu.Structure;

/// <summary>
/// The m observations at each design point, of which the response is the first. SKG adds each derivative. GESK adds the
/// response extrapolated one step along each input; and on a lattice along every combination of inputs, which gives a lattice.
/// </summary>
internal sealed class ObservationPattern
{
    private readonly InputBox box;
    private readonly int[] inputs;

    // For each input that has a gradient: GESK's step, or the span by which SKG's derivative is scaled.
    private readonly double[] lengths;

    // For each observation, the inputs along which it is a derivative or has stepped.
    private readonly int[][] moves;

    // Each observation as a combination of the response and its gradient, in the user's units.
    private readonly double[][] loadings;

    private ObservationPattern(InputBox box, int[] inputs, double[] lengths, int[][] moves, bool hasDerivatives)
    {
        (this.box, this.inputs, this.lengths, this.moves) = (box, inputs, lengths, moves);
        HasDerivatives = hasDerivatives;
        loadings = Array.ConvertAll(moves, Loading);
    }

    /// <summary>m.</summary>
    public int Size => moves.Length;

    public bool HasGradients => inputs.Length > 0;

    /// <summary>Whether the gradients are observed as derivatives, and not as steps.</summary>
    public bool HasDerivatives { get; }

    /// <summary>Whether a lattice of design points gives a lattice of observations.</summary>
    public bool IsLattice => inputs.Length < 31 && Size == 1 << inputs.Length;

    /// <summary>How many of the observations are corners: they have stepped along several inputs.</summary>
    public int CornerCount => Size - 1 - inputs.Length;

    /// <summary>
    /// What a point's log-likelihood gains from derivatives by the user's inputs, not by those that span 0 to 1.
    /// </summary>
    public double LogJacobian => HasDerivatives ? lengths.Sum(Math.Log) : 0;

    /// <summary>With no gradients, the response alone.</summary>
    public static ObservationPattern For(DesignPoints design, GradientUse? use)
    {
        InputBox box = design.Box;
        if (use is null)
            return new(box, [], [], [[]], hasDerivatives: false);
        Require.NoObstacle(use.Obstacle(design));
        int[] inputs = use.Inputs;
        bool hasDerivatives = use.Method == GradientMethod.Skg;
        int[] Corner(int bits) => [.. inputs.Where((_, i) => (bits >> i & 1) == 1)];
        int[][] moves = !hasDerivatives && GradientUse.HasCorners(design, inputs.Length)
            ? [.. Enumerable.Range(0, 1 << inputs.Length).Select(Corner)]
            : [[], .. inputs.Select(input => (int[])[input])];
        if ((double)design.Count * moves.Length * moves.Length > Math.Min(int.MaxValue / 2, Memory.Available / 64))
        {
            throw new BadInputException(Invariant($"{design.Count:N0} design points with {moves.Length} observations at each ") +
                "are more than this machine can hold. Use fewer design points, or leave some gradients out.");
        }
        double[] lengths = hasDerivatives ? Array.ConvertAll(inputs, input => box.Widths[input]) : use.Steps;
        return new(box, inputs, lengths, moves, hasDerivatives);
    }

    /// <summary>The pattern with no corners, and which of these observations it keeps.</summary>
    public (ObservationPattern Pattern, int[] Kept) WithoutCorners()
    {
        int[] kept = [.. Enumerable.Range(0, Size).Where(observation => moves[observation].Length <= 1)];
        return (new(box, inputs, lengths, Array.ConvertAll(kept, observation => moves[observation]), HasDerivatives), kept);
    }

    /// <summary>The number of entries at each of an input's levels.</summary>
    public int Kinds(int input) => inputs.Contains(input) ? 2 : 1;

    /// <summary>Which of those entries an observation has.</summary>
    public int Kind(int observation, int input) => moves[observation].Contains(input) ? 1 : 0;

    /// <summary>GESK's step where the data spans 0 to 1, or else zero.</summary>
    public double UnitStep(int input) =>
        !HasDerivatives && Array.IndexOf(inputs, input) is >= 0 and int at ? lengths[at] / box.Widths[input] : 0;

    /// <summary>The observation that has moved along this input alone.</summary>
    public int SteppedAlong(int input) => Array.FindIndex(moves, move => move is [int only] && only == input);

    /// <summary>One observation's value, from a point's mean response and mean gradient.</summary>
    public double Observe(int observation, double response, ReadOnlySpan<double> gradient) =>
        loadings[observation][0] * response + Vectors.Dot(loadings[observation].AsSpan(1), gradient);

    /// <summary>The trend's features at all the observations of some points, one feature after another.</summary>
    public double[] TrendValues(TrendModel trend, double[] points)
    {
        if (!HasGradients || trend.FeatureCount == 0)
            return trend.Values(points);
        int count = points.Length / box.Inputs * Size;
        var values = new double[trend.FeatureCount * count];
        for (int at = 0; at < count; at++)
        {
            double[] features = Features(trend, points.AsSpan(at / Size * box.Inputs, box.Inputs), moves[at % Size]);
            for (int feature = 0; feature < features.Length; feature++)
                values[feature * count + at] = features[feature];
        }
        return values;
    }

    /// <summary>Writes the m × m covariance of a point's observations, from that of its response and gradient.</summary>
    /// <param name="covariance">Row after row, in the user's units.</param>
    /// <param name="scale">The result is in units of this.</param>
    /// <param name="block">Receives the result.</param>
    public void WriteNoise(double[] covariance, double scale, Span<double> block)
    {
        int width = inputs.Length + 1;
        var half = new double[width];
        for (int a = 0; a < Size; a++)
        {
            for (int i = 0; i < width; i++)
                half[i] = Vectors.Dot(loadings[a], covariance.AsSpan(i * width, width)) / scale / scale;
            for (int b = 0; b <= a; b++)
                block[a * Size + b] = block[b * Size + a] = Vectors.Dot(half, loadings[b]);
        }
    }

    private double[] Loading(int[] move)
    {
        bool isDerivative = HasDerivatives && move.Length > 0;
        return [isDerivative ? 0 : 1, .. inputs.Select((input, i) => move.Contains(input) ? lengths[i] : 0)];
    }

    private double[] Features(TrendModel trend, ReadOnlySpan<double> point, int[] move)
    {
        if (HasDerivatives && move is [int along])
            return trend.Derivatives(point, along, box.Widths[along]);
        double[] moved = [.. point];
        foreach (int input in move)
            moved[input] += lengths[Array.IndexOf(inputs, input)];
        return trend.Values(moved);
    }
}
