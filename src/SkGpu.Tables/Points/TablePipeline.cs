using System.Diagnostics;
using System.Runtime.ExceptionServices;
using SkGpu.Storage;

namespace SkGpu.Tables;

/// <summary>How long each stage was at work. They overlap, so their sum can exceed the whole.</summary>
internal readonly record struct PipelineSeconds(double Read, double Compute, double Write);

/// <summary>Reads, computes and writes at once. A few batches go round between the three threads, which bounds memory.</summary>
internal sealed class TablePipeline
{
    private const int BatchesInFlight = 4;

    private readonly BatchQueue free = new(), read = new(), computed = new();
    private readonly Stopwatch reading = new(), writing = new();
    private Exception? failure, badLine;
    private bool isOutputClosed;
    private long rowsWritten;

    /// <summary>
    /// Writes the given columns and then the results, and returns the number of rows written. A given column that has a result's
    /// name gets the prefix <c>given_</c>. If the reader of a pipe goes away, the run ends early and without an error.
    /// </summary>
    /// <param name="source">The points.</param>
    /// <param name="outputPath">The extension chooses the format. Null or "-" writes CSV to <paramref name="stdout"/>.</param>
    /// <param name="stdout">From <see cref="StandardOutput.Open"/>, for a closed pipe to be noticed.</param>
    /// <param name="resultColumns">The names of the results.</param>
    /// <param name="compute">Fills in a batch's results. It is called on this thread, for one batch after another.</param>
    /// <param name="batchRows">The most rows in a batch. Wide tables get fewer.</param>
    /// <param name="rowsDone">Told the rows written so far, on the writing thread.</param>
    /// <param name="ct">Stops the run, and leaves any earlier file at the path whole.</param>
    /// <param name="seconds">The time in each stage.</param>
    /// <param name="threads">The most threads that parse, and that format; 0 for all.</param>
    /// <param name="target">Takes the rows in place of the file at <paramref name="outputPath"/>.</param>
    /// <param name="mayOverlap">
    /// Asked between batches. Once it is true, a second thread computes too, so that a device always has a batch.
    /// </param>
    [System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1068",
        Justification = "An out and optional parameters follow.")]
    public static long Run(PointSource source, string? outputPath, Stream stdout, IReadOnlyList<string> resultColumns,
        Action<RowBatch> compute, int batchRows, IProgress<long>? rowsDone, CancellationToken ct, out PipelineSeconds seconds,
            int threads = 0, OutputFile? target = null, Func<bool>? mayOverlap = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(batchRows);
        if (source.Path is not null && outputPath is not (null or "-") && FilePaths.AreOneFile(source.Path, outputPath))
            throw new BadInputException($"{outputPath}: this file is an input. Write the result to another name.");
        ColumnType[] types = [.. source.Table.Types];
        foreach (int column in source.Indices.Where((_, i) => source.Units[i] is null && source.Table is not GridTable))
            types[column] = types[column] == ColumnType.Text ? ColumnType.Number : types[column];
        foreach (int column in source.Indices.Where((_, i) => source.Levels[i] is not null))
            types[column] = ColumnType.Text;

        using OutputFile output = target ?? new(outputPath, stdout);
        ResultSink sink = output.Start(OutputNames(source.Table.Names, resultColumns), types, source.Count, threads);
        var pipeline = new TablePipeline();
        for (int i = 0; i < BatchesInFlight; i++)
            pipeline.free.Add(new(source, resultColumns.Count));
        if (source.Table is TextTable { IsLive: true, Layout.HasRows: false } && sink is CsvSink text)
            pipeline.Guard(() => pipeline.TimeWriting(text.WriteHeaderOnce));
        var stage = new ComputeStage(pipeline.read, pipeline.computed, compute);
        using (ct.Register(() => pipeline.Fail(new OperationCanceledException(ct))))
        {
            Thread reader = pipeline.Start(() => pipeline.Read(source, batchRows, threads));
            Thread writer = pipeline.Start(() => pipeline.Write(sink, rowsDone));
            pipeline.Compute(stage, mayOverlap, () => new(source, resultColumns.Count));
            pipeline.Join(writer, mayBeStuck: outputPath is null or "-");
            pipeline.Join(reader, mayBeStuck: true);
        }
        pipeline.failure ??= pipeline.badLine;
        if (pipeline.failure is null)
            pipeline.Guard(() => pipeline.TimeWriting(output.Commit));
        if (pipeline.failure is not null && !pipeline.isOutputClosed)
            ExceptionDispatchInfo.Throw(pipeline.failure);
        seconds = new(pipeline.reading.Elapsed.TotalSeconds, stage.Seconds, pipeline.writing.Elapsed.TotalSeconds);
        return pipeline.rowsWritten;
    }

    /// <summary>The given names and then the results', with a prefix on a given one that a result has too.</summary>
    public static string[] OutputNames(string[] given, IReadOnlyList<string> results)
    {
        string[] names = [.. given, .. results];
        for (int i = 0; i < given.Length; i++)
        {
            if (!results.Contains(given[i], StringComparer.OrdinalIgnoreCase))
                continue;
            string name = given[i];
            while (names.Contains(name, StringComparer.OrdinalIgnoreCase))
                name = "given_" + name;
            names[i] = name;
        }
        return names;
    }

    private void Read(PointSource source, int batchRows, int threads)
    {
        try
        {
            while (free.Take() is { } batch)
            {
                reading.Start();
                bool hasRows = source.Read(batch, batchRows, threads);
                reading.Stop();
                if (!hasRows)
                    break;
                read.Add(batch);
            }
        }
        catch (BadInputException fault) when (source.IsLive)
        {
            // The lines before it get their answers first.
            badLine = fault;
        }
        read.Add(null);
    }

    private void Compute(ComputeStage stage, Func<bool>? mayOverlap, Func<RowBatch> createBatch)
    {
        Thread? second = null;
        void Work()
        {
            while (stage.Step())
            {
                if (second is not null || mayOverlap?.Invoke() != true)
                    continue;
                free.Add(createBatch());
                second = Start(Help);
            }
        }
        void Help()
        {
            while (stage.Step())
                continue;
        }
        Guard(Work);
        second?.Join();
        computed.Add(null);
    }

    private void Write(ResultSink sink, IProgress<long>? rowsDone)
    {
        while (computed.Take() is { } batch)
        {
            TimeWriting(() => sink.Write(batch));
            rowsWritten += batch.Count;
            free.Add(batch);
            rowsDone?.Report(rowsWritten);
        }
    }

    private void TimeWriting(Action write)
    {
        writing.Start();
        try
        {
            write();
        }
        catch (IOException error) when (StandardOutput.IsClosedPipe(error))
        {
            isOutputClosed = failure is null;
            throw;
        }
        finally
        {
            writing.Stop();
        }
    }

    private Thread Start(Action stage)
    {
        var thread = new Thread(() => Guard(stage)) { IsBackground = true };
        thread.Start();
        return thread;
    }

    /// <summary>After a failure, a thread that waits on an idle or full pipe is left behind.</summary>
    private void Join(Thread thread, bool mayBeStuck)
    {
        while (!thread.Join(millisecondsTimeout: 250))
        {
            if (mayBeStuck && Volatile.Read(ref failure) is not null)
                return;
        }
    }

    private void Guard(Action stage)
    {
        try
        {
            stage();
        }
        catch (Exception error)
        {
            Fail(error);
        }
    }

    private void Fail(Exception error)
    {
        Interlocked.CompareExchange(ref failure, error, null);
        free.Abandon();
        read.Abandon();
        computed.Abandon();
    }
}
