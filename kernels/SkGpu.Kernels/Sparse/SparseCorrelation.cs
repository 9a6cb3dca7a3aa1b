using System.Runtime.CompilerServices;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Host;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Sparse;

/// <summary>Some points as a compactly supported correlation sees them. Each list is point after point.</summary>
/// <param name="Scaled">The family's coordinates.</param>
/// <param name="Support">The pattern's coordinates. With a taper, they are its own.</param>
/// <param name="BendGradients">∂z/∂bend for the family's coordinates z. Empty where it is not wanted.</param>
internal sealed record SparsePoints(double[] Scaled, double[] Support, double[] BendGradients);

/// <summary>A family's correlations, times a taper if there is one, between 24 points and a panel of the design.</summary>
internal sealed unsafe class SparseCorrelation
{
    private readonly PairKernels family;
    private readonly PairKernels? taper;
    private readonly SparsePoints design;
    private readonly double[] shapeTable, taperShape = Pinned(1);

    // The family's coordinates, the taper's and the bends' gradients: each in the factor's order.
    private readonly double[][] ordered;

    public SparseCorrelation(HostKernels kernels, SparsePattern pattern, CorrelationFunction function, bool isTapered,
        SparsePoints design)
    {
        (Tiles, Pattern, Inputs, this.design) = (kernels.Tiles, pattern, function.Inputs, design);
        (family, taper) = (kernels.Pairs(function.Family), isTapered ? kernels.Taper : null);
        shapeTable = Pinned(function.ShapeTable.Length);
        function.ShapeTable.CopyTo(shapeTable, 0);
        taperShape[0] = function.Family.Traits().TaperDerivatives;
        ordered = [InOrder(design.Scaled, !isTapered), InOrder(design.Support, true), InOrder(design.BendGradients, false)];
    }

    private enum Part { Scaled, Support, BendGradients }

    public TileKernels Tiles { get; }

    public SparsePattern Pattern { get; }

    public int Inputs { get; }

    /// <summary>The numbers that 24 gathered points take.</summary>
    public int GatheredLength => ordered.Length * Inputs * Rows;

    /// <summary>Lays out the points of up to three of the design's panels.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Gather(ReadOnlySpan<int> panels, double* gathered)
    {
        for (int row = 0; row < Rows; row++)
        {
            int slot = panels[Math.Min(row / PanelRows, panels.Length - 1)] * PanelRows + row % PanelRows;
            for (int part = 0; part < ordered.Length; part++)
                SetRow(ordered[part], slot, gathered + part * Inputs * Rows + row);
        }
    }

    /// <summary>Lays out up to 24 other points. The last one fills the rest.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Gather(SparsePoints points, ReadOnlySpan<int> chosen, double* gathered)
    {
        for (int row = 0; row < Rows; row++)
        {
            int point = chosen[Math.Min(row, chosen.Length - 1)];
            SetRow(points.Scaled, point, gathered + row);
            SetRow(points.Support, point, gathered + Inputs * Rows + row);
        }
    }

    /// <summary>Writes the gathered points' correlations with a panel to the first eight columns of a block.</summary>
    public void Store(double* gathered, int panel, RowBlock target)
    {
        family.Store(PairsOf(Part.Scaled, gathered, panel), target);
        taper?.Multiply(PairsOf(Part.Support, gathered, panel), target);
    }

    /// <summary>
    /// Adds Σ weight · ∂R over the same pairs to a row of <see cref="Parameters"/>. It overwrites the weights. The taper has no
    /// parameter, so it only scales them.
    /// </summary>
    public void AddGradient(double* gathered, int panel, RowBlock weights, bool withShape, Span<double> gradient)
    {
        Pairs pairs = PairsOf(Part.Scaled, gathered, panel);
        Pairs bends = design.BendGradients.Length > 0 ? PairsOf(Part.BendGradients, gathered, panel) : default;
        family.Multiply(pairs, weights);
        taper?.Multiply(PairsOf(Part.Support, gathered, panel), weights);
        for (int input = 0; input < Inputs; input++)
        {
            (double scale, double bend) = family.Gradients(pairs, bends, weights, input);
            gradient[Parameters.Scale(input)] += scale;
            gradient[Parameters.Bend(input, Inputs)] += bend;
        }
        if (withShape)
            gradient[Parameters.Shape] += family.ShapeGradient(pairs, weights);
    }

    private static double[] Pinned(int length) => GC.AllocateArray<double>(length, pinned: true);

    private static double* StartOf(double[] pinned) => (double*)Unsafe.AsPointer(ref pinned[0]);

    /// <summary>In the coordinates that end the correlation, each padding slot lies beyond every point and every other.</summary>
    [MethodImpl(AggressiveOptimization)]
    private double[] InOrder(double[] values, bool ends)
    {
        int[] slots = Pattern.Slots;
        double[] result = Pinned(slots.Length * Inputs);
        for (int slot = 0; slot < slots.Length && values.Length > 0; slot++)
        {
            if (slots[slot] != Dissection.Padding)
                values.AsSpan(slots[slot] * Inputs, Inputs).CopyTo(result.AsSpan(slot * Inputs));
            else if (ends)
                result[slot * Inputs] = InputRule.Farthest * (2.0 + slot);
        }
        return result;
    }

    [MethodImpl(AggressiveInlining)]
    private void SetRow(double[] values, int point, double* row)
    {
        for (int input = 0; input < Inputs; input++)
            row[input * Rows] = values[point * Inputs + input];
    }

    [MethodImpl(AggressiveInlining)]
    private Pairs PairsOf(Part part, double* gathered, int panel) => new(gathered + (int)part * Inputs * Rows,
        StartOf(ordered[(int)part]) + panel * PanelRows * Inputs, Inputs, PanelRows,
        StartOf(part == Part.Support ? taperShape : shapeTable));
}
