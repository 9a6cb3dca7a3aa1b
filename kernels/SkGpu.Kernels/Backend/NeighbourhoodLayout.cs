using System.Runtime.CompilerServices;

namespace SkGpu.Kernels;

/// <summary>What a neighbourhood yields after its conditional variance and its innovations.</summary>
internal enum NeighbourhoodOutput
{
    None,

    /// <summary>b, one weight for each neighbour.</summary>
    Weights,

    /// <summary>
    /// The derivatives of −½(ln v + Σ e²/v), placed as in <see cref="GradientTask.Gradient"/>. Those by τ² and the shape are
    /// zero.
    /// </summary>
    Gradients,

    GradientsWithShape,
}

/// <summary>
/// The sizes of one small problem: a target point regressed on its neighbours. With A their correlations plus noise, and a
/// their correlations with the target, the weights are b = A⁻¹a. The results are the target's conditional variance
/// v = 1 + noise − aᵀb, each side's innovation e = the target's value − bᵀ(the neighbours' values), and then the output.
/// </summary>
/// <remarks>A point's record is its d scaled coordinates, its noise, its sides, and with bends its d gradients by them.</remarks>
internal readonly struct NeighbourhoodLayout(int neighbours, int inputs, int sides, NeighbourhoodOutput output,
    bool hasBends = false)
{
    /// <summary>The rows that are factored together.</summary>
    public const int Panel = 4;

    public const int VarianceResult = 0, FirstInnovation = 1;

    public readonly int Neighbours = neighbours, Inputs = inputs, SideCount = sides, Bends = hasBends ? inputs : 0;

    /// <summary>The members of a problem: absent ones to fill the first panel, the neighbours, and last the target.</summary>
    public readonly int Order = (neighbours + Panel) / Panel * Panel;

    public readonly NeighbourhoodOutput Output = output;

    public int NoiseField => Inputs;

    public int FirstSideField => Inputs + 1;

    public int FirstBendField => FirstSideField + SideCount;

    public int RecordLength => FirstBendField + Bends;

    public int FirstNeighbour => Order - 1 - Neighbours;

    public bool HasGradients => Output >= NeighbourhoodOutput.Gradients;

    public int FirstOutput => FirstInnovation + SideCount;

    public int ResultLength =>
        FirstOutput + (HasGradients ? Parameters.Count(Inputs) : Output == NeighbourhoodOutput.Weights ? Neighbours : 0);

    /// <summary>The members' records, field after field.</summary>
    public int MemberCells => RecordLength * Order;

    /// <summary>Three vectors, the factor, and for gradients the correlations.</summary>
    public int ScratchCells => 3 * Order + (HasGradients ? 2 : 1) * PanelStart(Order);

    /// <summary>Where the panel that starts at this row is in a triangle. It is stored column after column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int PanelStart(int firstRow) => firstRow * (firstRow + Panel) / 2;
}
