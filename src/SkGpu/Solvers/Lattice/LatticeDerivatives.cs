using SkGpu.Kernels.Structured;
using SkGpu.Numerics;
using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>
/// Forms with the derivatives of BABᵀ, at fixed B. By one axis's parameter that is Λ with the axis's factor replaced by a small
/// full matrix. Results are laid out like <see cref="LikelihoodTask.Gradient"/>.
/// </summary>
internal sealed class LatticeDerivatives
{
    private readonly LatticeMatrix matrix;
    private readonly int width, byNoise;
    private readonly (int Index, double[] Factor)[][] changes;

    /// <param name="matrix">At the task's parameters.</param>
    /// <param name="task">Says which parameters are free.</param>
    public LatticeDerivatives(LatticeMatrix matrix, LikelihoodTask task)
    {
        this.matrix = matrix;
        width = task.Gradient.Values.Length;
        byNoise = task.Gradient.IndexOf(Parameter.NoiseScale);
        changes = [.. matrix.Bases.Select((basis, input) => CentralDifference.Along(task, input).Select(difference =>
        {
            double[] derivative = new Axis(task.Problem, difference.Up, input).Matrix();
            difference.Differentiate(derivative, new Axis(task.Problem, difference.Down, input).Matrix());
            return (difference.Index, basis.Express(derivative));
        }).ToArray())];
    }

    /// <summary>tr(D⁻¹ dA), which is all of tr(A⁻¹ dA) where M is the identity.</summary>
    public double[] DiagonalTraces()
    {
        double[] traces = new double[width], inverse = Array.ConvertAll(matrix.Diagonal, value => 1 / value);
        traces[byNoise] = matrix.Ratio * Vectors.Dot(inverse, matrix.NoiseDiagonal);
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
        forms[byNoise] = Batch.Dot(left, product);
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
