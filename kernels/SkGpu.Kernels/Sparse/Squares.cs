using System.Numerics;
using System.Runtime.CompilerServices;
using SkGpu.Kernels.Host;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Sparse;

/// <summary>Steps on eight columns of one panel: 64 numbers, column after column. A tile is three such squares.</summary>
internal static unsafe class Squares
{
    public const int Size = PanelRows * PanelRows;

    // The factor's elements die away with distance. Products of any above this stay clear of the slow subnormal numbers.
    private const double Negligible = 1e-100;

    /// <summary>One of a block's three squares at a column.</summary>
    [MethodImpl(AggressiveInlining)]
    public static double* Square(this RowBlock block, int panel, int column) => block.Column(column) + panel * block.Stride;

    /// <summary>A tile, seen as the first eight columns of a block.</summary>
    public static RowBlock AsBlock(double* tile) => new(tile, Size);

    [MethodImpl(AggressiveInlining)]
    public static void Subtract(double* source, double* target)
    {
        for (int at = 0; at < Size; at += Vector<double>.Count)
            (Vector.Load(target + at) - Vector.Load(source + at)).Store(target + at);
    }

    /// <summary>target = factor · source, with zeros for what is negligible. The two may be the same.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Copy(double* source, double* target, double factor = 1)
    {
        var least = new Vector<double>(Negligible);
        for (int at = 0; at < Size; at += Vector<double>.Count)
        {
            Vector<double> values = factor * Vector.Load(source + at);
            Vector<long> isNegligible = Vector.LessThan(Vector.Abs(values), least);
            Vector.ConditionalSelect(isNegligible, Vector<double>.Zero, values).Store(target + at);
        }
    }

    /// <summary>Sets what is negligible in eight columns of a block to zero.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Flush(RowBlock block, int column)
    {
        for (int panel = 0; panel < Panels; panel++)
            Copy(block.Square(panel, column), block.Square(panel, column));
    }

    [MethodImpl(AggressiveInlining)]
    public static void Transpose(double* source, double* target)
    {
        for (double* end = target + PanelRows; target < end; source += PanelRows, target++)
        {
            (target[0], target[8], target[16], target[24]) = (source[0], source[1], source[2], source[3]);
            (target[32], target[40], target[48], target[56]) = (source[4], source[5], source[6], source[7]);
        }
    }

    /// <summary>Adds the squares of each row's elements to that row's sum.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void AddRowNorms(double* square, double* sums)
    {
        for (int at = 0; at < Size; at += Vector<double>.Count)
        {
            Vector<double> values = Vector.Load(square + at);
            (Vector.Load(sums + at % PanelRows) + values * values).Store(sums + at % PanelRows);
        }
    }

    /// <summary>Replaces a square X by X·D⁻¹, for a lower triangle D whose diagonal has these reciprocals.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void SubstituteBack(double* square, double* diagonal, double* inverses)
    {
        for (int column = PanelRows - 1; column >= 0; column--)
        {
            for (int row = 0; row < PanelRows; row += Vector<double>.Count)
            {
                Vector<double> rest = Vector.Load(square + column * PanelRows + row);
                for (int later = column + 1; later < PanelRows; later++)
                    rest -= diagonal[column * PanelRows + later] * Vector.Load(square + later * PanelRows + row);
                (inverses[column] * rest).Store(square + column * PanelRows + row);
            }
        }
    }
}
