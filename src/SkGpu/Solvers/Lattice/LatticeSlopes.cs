using SkGpu.Kernels;
using SkGpu.Kernels.Structured;
using SkGpu.Numerics;

namespace SkGpu.Solvers;

/// <summary>
/// Forms with the derivatives of BABᵀ, at fixed B. By one axis's parameter that is Λ with the axis's factor replaced by a small
/// full matrix. Results are laid out like <see cref="GradientTask.Gradient"/>.
/// </summary>
internal sealed class LatticeSlopes
{
    private readonly LatticeMatrix matrix;
    private readonly int width;
    private readonly (int Index, double[] Factor)[][] changes;

    /// <param name="matrix">At the task's parameters.</param>
    /// <param name="task">Says which parameters are free.</param>
    /// <param name="axisAt">An input's axis at another row of parameters.</param>
    public LatticeSlopes(LatticeMatrix matrix, GradientTask task, Func<double[], int, Axis> axisAt)
    {
        (this.matrix, width) = (matrix, task.Gradient.Length);
        changes = [.. matrix.Bases.Select((basis, input) => Nudge.Along(task, input).Select(nudge =>
        {
            double[] slope = axisAt(nudge.Up, input).Matrix();
            nudge.Differentiate(slope, axisAt(nudge.Down, input).Matrix());
            return (nudge.Index, basis.Express(slope));
        }).ToArray())];
    }

    /// <summary>tr(D⁻¹ dA), which is all of tr(A⁻¹ dA) where M is the identity.</summary>
    public double[] DiagonalTraces()
    {
        double[] traces = new double[width], inverse = Array.ConvertAll(matrix.Diagonal, value => 1 / value);
        traces[Parameters.NoiseScale] = matrix.Ratio * Vectors.Dot(inverse, matrix.NoiseDiagonal);
        for (int input = 0; input < changes.Length; input++)
        {
            int size = matrix.Noise.Sizes[input];
            foreach ((int index, double[] factor) in changes[input])
                traces[index] += Vectors.Dot(inverse, Replacing(input, entry => factor[entry * size + entry]));
        }
        return traces;
    }

    /// <summary>leftᵀ dA right, lane by lane.</summary>
    public Batch[] Forms(Batch[] left, Batch[] right)
    {
        Batch[] forms = new Batch[width], product = [.. right];
        matrix.MultiplyNoise(0, product);
        forms[Parameters.NoiseScale] = Batch.Dot(left, product);
        for (int input = 0, stride = matrix.Count; input < changes.Length; input++)
        {
            double[] others = Replacing(input, _ => 1);
            stride /= matrix.Noise.Sizes[input];
            foreach ((int index, double[] factor) in changes[input])
            {
                Batch.Scale(others, right, product);
                Kronecker.MultiplyAxis(factor, matrix.Noise.Sizes[input], stride, product);
                forms[index] += Batch.Dot(left, product);
            }
        }
        return forms;
    }

    private double[] Replacing(int input, Func<int, double> factor) => Kronecker.Outer(matrix.Bases.Select((basis, axis) =>
        axis == input ? [.. Enumerable.Range(0, basis.Axis.Size).Select(factor)] : basis.Eigenvalues));
}
