using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SkGpu.Tables;

/// <summary>The result columns as a C-order matrix of doubles.</summary>
internal sealed class NpySink : ResultSink
{
    private readonly Stream output, stream;
    private readonly int columns;
    private readonly long? promised;
    private double[] matrix = [];
    private long rows;

    /// <summary>
    /// The header holds the count. If that is not yet known and the output cannot seek, a temporary file stands in.
    /// </summary>
    public NpySink(Stream output, int columns, long? count)
    {
        (this.output, this.columns, promised) = (output, columns, count);
        stream = count is null && !output.CanSeek ? InputFile.CreateTemporary() : output;
        stream.Write(NpyHeader.ForDoubles(count ?? 0, columns));
    }

    public override void Write(RowBatch batch)
    {
        rows += batch.Count;
        stream.Write(MemoryMarshal.AsBytes(columns == 1 ? batch.Results : Transpose(batch)));
    }

    public override void Finish()
    {
        if (promised is not null)
            return;
        stream.Position = 0;
        stream.Write(NpyHeader.ForDoubles(rows, columns));
        if (stream == output)
            return;
        stream.Position = 0;
        stream.CopyTo(output);
    }

    public override void Dispose()
    {
        if (stream != output)
            stream.Dispose();
        base.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<double> Transpose(RowBatch batch)
    {
        RowBlock.Reserve(ref matrix, batch.Results.Length);
        Span<double> target = matrix.AsSpan(0, batch.Results.Length);
        for (int column = 0, width = columns; column < width; column++)
        {
            ReadOnlySpan<double> values = batch.Result(column);
            for (int row = 0; row < values.Length; row++)
                target[row * width + column] = values[row];
        }
        return target;
    }
}
