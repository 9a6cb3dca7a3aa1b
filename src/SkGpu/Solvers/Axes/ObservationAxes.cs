using System.Runtime.CompilerServices;
using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>A problem's axes, with each observation's entry on each.</summary>
internal sealed class ObservationAxes
{
    /// <summary>Stands for an input where no derivative is wanted.</summary>
    public const int NoInput = -1;

    public ObservationAxes(Problem problem, ParameterRow row)
    {
        ObservationPattern pattern = problem.Pattern;
        int[][] levels = problem.Design.Levels.Indices;
        int Entry(int input, int at) =>
            levels[input][at / pattern.Size] * pattern.Kinds(input) + pattern.Kind(at % pattern.Size, input);
        Axes = Axis.All(problem, row);
        Entries = [.. levels.Select((_, input) =>
            Enumerable.Range(0, problem.ObservationCount).Select(at => Entry(input, at)).ToArray())];
    }

    public Axis[] Axes { get; }

    /// <summary>For each input, each observation's entry on its axis.</summary>
    public int[][] Entries { get; }

    /// <summary>target = source · the factor of each element's entry.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Multiply(ReadOnlySpan<double> source, ReadOnlySpan<double> factors, int[] entries, Span<double> target)
    {
        for (int column = 0; column < source.Length; column++)
            target[column] = source[column] * factors[entries[column]];
    }

    public double[] NewScratch() => new double[Axes.Max(axis => axis.Size)];

    /// <summary>
    /// Multiplies <paramref name="values"/> by a point's covariances with the observations, and returns its own variance;
    /// or by the derivatives of both <paramref name="along"/> one input of the unit cube.
    /// </summary>
    public double MultiplyByCross(ReadOnlySpan<double> unitPoint, int along, Span<double> values, double[] scratch)
    {
        double variance = 1;
        for (int input = 0; input < Axes.Length; input++)
        {
            variance *= Axes[input].Cross(unitPoint[input], scratch, differentiate: input == along);
            Multiply(values, scratch, Entries[input], values);
        }
        return variance;
    }
}
