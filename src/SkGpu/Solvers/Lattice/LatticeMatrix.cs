using System.Runtime.CompilerServices;
using SkGpu.Kernels.Host;
using SkGpu.Kernels.Structured;
using SkGpu.Numerics;

namespace SkGpu.Solvers;

/// <summary>
/// A = K₁ ⊗ … ⊗ K_d + ρN, in the product B of the axes' bases. There the covariance is a diagonal Λ, and BABᵀ is nearly its own
/// diagonal D. Solves use M = D^(−½) BABᵀ D^(−½), which is the identity for separable noise and close to it otherwise.
/// </summary>
internal sealed class LatticeMatrix
{
    // The share of an axis's largest eigenvalue to which its others are trusted, and the least variance that counts at all.
    private const double Precision = 1e-13, SmallestVariance = 1e-15;

    private readonly double[][] forward, backward;
    private readonly double[] signalShares, lengths;
    private readonly bool split;

    private LatticeMatrix(Axis[] axes, LatticeNoise noise, double ratio, bool split, HostBackend host)
    {
        (Noise, Ratio, Host) = (noise, ratio, host);
        this.split = split;
        Bases = [.. axes.Select((axis, input) => new AxisBasis(axis, noise.Whitener(input), split, host))];
        forward = [.. Bases.Select(basis => basis.Forward)];
        backward = [.. Bases.Select(basis => basis.Backward)];
        Eigenvalues = Kronecker.Outer(Bases.Select(basis => basis.Eigenvalues));
        lengths = Kronecker.Outer(Bases.Select(basis => basis.SquaredLengths));
        NoiseDiagonal = noise.IsSeparable ? [.. lengths.Select(_ => noise.Level)] : Kronecker.Multiply(host,
            [.. Bases.Select(basis => Vectors.Transpose(basis.PairProducts(basis.Backward), basis.Axis.Size))],
            noise.PairSizes, noise.Pairs);
        Jitter = LeastJitter();
        (Diagonal, Roots, signalShares) = (new double[Count], new double[Count], new double[Count]);
        for (int mode = 0; mode < Count; mode++)
        {
            Diagonal[mode] = Eigenvalues[mode] + ratio * Math.Max(NoiseDiagonal[mode], 0) + Jitter * lengths[mode];
            Roots[mode] = 1 / Math.Sqrt(Diagonal[mode]);
            signalShares[mode] = Eigenvalues[mode] / Diagonal[mode];
        }
    }

    public LatticeNoise Noise { get; }

    public HostBackend Host { get; }

    public AxisBasis[] Bases { get; }

    /// <summary>ρ.</summary>
    public double Ratio { get; }

    /// <summary>What is added to A's diagonal.</summary>
    public double Jitter { get; }

    /// <summary>Λ.</summary>
    public double[] Eigenvalues { get; }

    /// <summary>The diagonal of BNBᵀ.</summary>
    public double[] NoiseDiagonal { get; }

    /// <summary>D.</summary>
    public double[] Diagonal { get; }

    /// <summary>D^(−½).</summary>
    public double[] Roots { get; }

    public int Count => Eigenvalues.Length;

    /// <summary>Whether M is the identity.</summary>
    public bool IsDiagonal => Noise.IsSeparable && (Jitter == 0 || Noise.IsUniform);

    /// <summary>ln |A| − ln |M|.</summary>
    public double KnownLogDeterminant =>
        Diagonal.Sum(Math.Log) - 2 * Bases.Sum(basis => basis.LogDeterminant * (Count / basis.Axis.Size));

    /// <summary>Of the two kinds of bases, that which leaves M nearer the identity: |D| is never below |BABᵀ|.</summary>
    public static LatticeMatrix Of(Axis[] axes, LatticeNoise noise, double ratio, HostBackend host)
    {
        var joint = new LatticeMatrix(axes, noise, ratio, split: false, host);
        LatticeMatrix? split = noise.IsSeparable || axes.All(axis => axis.Kinds == 1)
            ? null : new(axes, noise, ratio, split: true, host);
        return split?.Jitter == joint.Jitter && split.KnownLogDeterminant < joint.KnownLogDeterminant ? split : joint;
    }

    /// <summary>The same matrix in the joint bases.</summary>
    public LatticeMatrix Joint() => split ? new([.. Bases.Select(basis => basis.Axis)], Noise, Ratio, split: false, Host) : this;

    /// <summary>In the joint bases: what D would be under the separable noise.</summary>
    public double[] SeparableDiagonal() => [.. Eigenvalues.Select((value, mode) =>
        Math.Max(value + Ratio * Noise.Level + Jitter * lengths[mode], Noise.Level > 0 ? 0 : Diagonal[mode]))];

    /// <summary>B times a vector of observations.</summary>
    public double[] ToModes(double[] observations)
    {
        var tensor = new double[Count];
        for (int at = 0; at < Count; at++)
            tensor[Noise.Place(at)] = observations[at];
        return Kronecker.Multiply(Host, forward, Noise.Sizes, tensor);
    }

    /// <summary>
    /// The axes' <see cref="AxisBasis.BackwardToRises"/> times a vector of modes, in the order of the observations.
    /// </summary>
    public double[] ToRises(double[] modes)
    {
        double[] tensor = Kronecker.Multiply(Host, [.. Bases.Select(basis => basis.BackwardToRises)], Noise.Sizes, modes);
        return [.. Enumerable.Range(0, Count).Select(at => tensor[Noise.Place(at)])];
    }

    /// <summary>Replaces x by B(ρN + jitter·I)Bᵀx.</summary>
    public void MultiplyNoise(double jitter, Span<Batch> modes)
    {
        Kronecker.Multiply(backward, Noise.Sizes, modes);
        Noise.Multiply(Ratio, jitter, modes);
        Kronecker.Multiply(forward, Noise.Sizes, modes);
    }

    /// <summary>One thread's workspace for solving with M.</summary>
    public ConjugateGradients OpenSolver() => new(Count, Multiply);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Multiply(Batch[] source, Batch[] target)
    {
        Batch.Scale(Roots, source, target);
        MultiplyNoise(Jitter, target);
        for (int mode = 0; mode < target.Length; mode++)
            target[mode] = Batch.Fma(signalShares[mode], source[mode], Roots[mode] * target[mode]);
    }

    /// <summary>The first step at which every element of D stands clear of its eigenvalue's rounding error.</summary>
    private double LeastJitter()
    {
        static double[] Blur(double[] values, double error) => Array.ConvertAll(values, value => value + error);
        double[] blurred = Kronecker.Outer(Bases.Select(basis => Blur(basis.Eigenvalues, Precision * basis.Eigenvalues.Max())));
        double needed = 0;
        for (int mode = 0; mode < Count; mode++)
        {
            double margin = Eigenvalues[mode] + Ratio * NoiseDiagonal[mode] - (blurred[mode] - Eigenvalues[mode]);
            needed = Math.Max(needed, SmallestVariance - margin / lengths[mode]);
        }
        return Kernels.Jitter.Steps.ToArray().FirstOrDefault(step => step >= needed, Kernels.Jitter.Largest);
    }
}
