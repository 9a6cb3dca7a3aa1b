using System.Runtime.CompilerServices;

namespace SkGpu.Tables;

/// <summary>Formats slices of a batch in parallel, and writes them in order.</summary>
internal sealed class CsvSink(Stream stream, byte delimiter, string[] names, int threads) : ResultSink
{
    private readonly List<CsvBuffer> buffers = [];
    private bool hasHeader;

    public override void Write(RowBatch batch)
    {
        int slices = Slices.CountFor(batch.Count);
        while (buffers.Count < slices)
            buffers.Add(new(delimiter));
        Slices.Run(batch.Count, threads, (slice, from, to) => Format(batch, from, to, buffers[slice]));
        WriteHeaderOnce();
        for (int slice = 0; slice < slices; slice++)
            stream.Write(buffers[slice].Written);
    }

    public override void Finish() => WriteHeaderOnce();

    /// <summary>The header otherwise waits for the first rows, so that a job that fails at once prints nothing.</summary>
    public void WriteHeaderOnce()
    {
        if (hasHeader)
            return;
        hasHeader = true;
        var header = new CsvBuffer(delimiter);
        foreach (string name in names)
            header.Name(name);
        header.EndRow();
        stream.Write(header.Written);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Format(RowBatch batch, int from, int to, CsvBuffer output)
    {
        ReadOnlySpan<double> results = batch.Results;
        int count = batch.Count;
        output.Clear();
        for (int row = from; row < to; row++)
        {
            batch.Given.WriteRow(row, output);
            for (int at = row; at < results.Length; at += count)
                output.Number(results[at]);
            output.EndRow();
        }
    }
}
