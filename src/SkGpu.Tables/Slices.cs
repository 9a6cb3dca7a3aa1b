using System.Runtime.ExceptionServices;

namespace SkGpu.Tables;

/// <summary>Shares a block's rows among threads.</summary>
internal static class Slices
{
    private const int Rows = 2048;

    public static int CountFor(int rows) => (rows + Rows - 1) / Rows;

    /// <summary>
    /// Calls <paramref name="work"/> with each slice's number, first row and end. The earliest failure is thrown.
    /// </summary>
    public static void Run(int rows, int threads, Action<int, int, int> work)
    {
        if (rows > Rows && threads != 1)
        {
            RunInParallel(rows, threads, work);
            return;
        }
        for (int slice = 0; slice < CountFor(rows); slice++)
            RunOne(slice, rows, work);
    }

    private static void RunOne(int slice, int rows, Action<int, int, int> work) =>
        work(slice, slice * Rows, Math.Min(rows, (slice + 1) * Rows));

    private static void RunInParallel(int rows, int threads, Action<int, int, int> work)
    {
        var failures = new Exception?[CountFor(rows)];
        var options = new ParallelOptions { MaxDegreeOfParallelism = threads > 0 ? threads : Environment.ProcessorCount };
        Parallel.For(0, failures.Length, options, slice =>
        {
            try
            {
                RunOne(slice, rows, work);
            }
            catch (Exception error)
            {
                failures[slice] = error;
            }
        });
        if (Array.Find(failures, failure => failure is not null) is { } first)
            ExceptionDispatchInfo.Throw(first);
    }
}
