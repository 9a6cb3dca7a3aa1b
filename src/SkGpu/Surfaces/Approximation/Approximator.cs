using SkGpu.Kernels.Structured;
using SkGpu.Numerics;

namespace SkGpu.Surfaces;

/// <summary>
/// Predicts one job within a tolerance, on the modelled scale. Each point takes the cheapest method whose error is small enough
/// there: a table, then single precision, then doubles. A sample of every batch is checked against exact values. Thread-safe, but
/// what it does depends on the batches that came before.
/// </summary>
/// <param name="exact">What it stands in for.</param>
/// <param name="limit">On the response's scale.</param>
/// <param name="expected">The job's points, as far as they are known.</param>
internal sealed class Approximator(ExactSurface exact, ErrorLimit limit, long expected)
{
    // A smaller batch is predicted exactly, and a larger one in parts of this size.
    private const int FewestPoints = 1024, MostPoints = 1 << 20;

    private const int PointsPerCheck = 2048, FewestChecks = 16;

    // A check that takes more of the limit than this widens all bounds, and its batch is done again: at the last, exactly.
    private const double Alarming = 0.8, Widening = 4;
    private const int MostTries = 3;

    // Single precision is measured at so many probes, in both precisions, if the job costs so many times as much.
    private const int Probes = 512, JobsPerProbing = 8;

    // About the share of a point's cost that is left in single precision.
    private const double SingleShare = 0.5;

    private readonly Lock gate = new();
    private readonly TablePlanner planner = new(exact, limit);
    private CheckedTable? table;
    private TableReader? reader;
    private SinglePrecision? single;
    private double widening = 1, nextPlan;

    public ToleranceReport Report { get; private set; } = new(limit.Tolerance);

    private bool HasGivenUp => widening >= Math.Pow(Widening, MostTries);

    public void Predict(PointBatch batch, Span<double> mean, Span<double> mse, RunContext context)
    {
        lock (gate)
        {
            if (batch.Count >= FewestPoints && !HasGivenUp)
                Prepare(batch, withMse: !mse.IsEmpty, context);
            for (int done = 0, size; done < batch.Count; done += size)
            {
                size = Math.Min(MostPoints, batch.Count - done);
                using IDisposable? part = context.Device.Expect((double)(batch.Count - done) / size);
                PredictPart(batch.Slice(done, size), mean.Slice(done, size), mse.IsEmpty ? [] : mse.Slice(done, size), context);
            }
        }
    }

    /// <summary>
    /// A job of unknown size is taken to be half done. Plans are made again each time that the unserved points double.
    /// </summary>
    private void Prepare(PointBatch batch, bool withMse, RunContext context)
    {
        double behind = Report.Points, ahead = Math.Max(expected > behind ? expected - behind : behind, batch.Count);
        double probing = (2 * Probes + (withMse || !exact.HasLinearMean ? 0 : exact.Count)) * exact.Operations(withMse: true);
        if (single is null && ahead * exact.Operations(withMse) >= JobsPerProbing * probing)
            single = OpenSingle();
        double unserved = behind - Report.Interpolated;
        if (!exact.IsContinuous || unserved + batch.Count * ShareOutside(batch) < nextPlan)
            return;
        nextPlan = 2 * unserved + batch.Count / 2.0;
        using IDisposable? preparation = context.Device.Once();
        CheckedTable? planned = planner.Plan(batch, ahead, behind, SingleShare * exact.Operations(withMse), context);
        if (planned is not null && planned != table)
            (table, reader) = (planned, new(planned.Guarded(widening)));
    }

    private double ShareOutside(PointBatch batch) => reader is null ? 1
        : batch.Pick(PointBatch.Spread(FewestChecks, batch.Count)).Chunk(exact.Inputs)
            .Average(point => reader.Table.CellOf(point) < 0 ? 1 : 0);

    /// <summary>Errors of several members, or through a link, can add up to twice those of each.</summary>
    private SinglePrecision OpenSingle()
    {
        var design = new PointBatch(exact.DesignPoints, exact.Inputs);
        double[] probes = design.Pick(PointBatch.Spread(Probes, design.Count));
        var random = new RandomStream(0);
        int[] numbers = [.. Enumerable.Range(0, exact.Inputs).Where(input => exact.Box.Kinds[input].Form != InputForm.Category)];
        for (int at = 0; at < probes.Length; at += exact.Inputs)
        {
            // A quarter stay next to their design points, and the rest move up to halfway to another.
            double step = at / exact.Inputs % 4 == 0 ? 1e-3 * random.NextDouble() : 0.5 * random.NextDouble();
            int other = (int)(random.NextDouble() * design.Count) * exact.Inputs;
            foreach (int input in numbers)
                probes[at + input] = double.Lerp(probes[at + input], exact.DesignPoints[other + input], step);
        }
        bool isPlain = exact is { Members: 1, HasLinearMean: true };
        return new(new(limit.Tolerance / (isPlain ? 1 : 2) / widening), exact.Coding.Encode(probes),
            exact.Coding.Encode(exact.DesignPoints));
    }

    private void PredictPart(PointBatch batch, Span<double> mean, Span<double> mse, RunContext context)
    {
        while (true)
        {
            bool approximates = batch.Count >= FewestPoints && !HasGivenUp;
            (int interpolated, long rounded) = Fill(batch, mean, mse, approximates, context);
            exact.Link.Clamp(mean);
            int checks = interpolated + rounded == 0 ? 0 : Math.Max(batch.Count / PointsPerCheck, FewestChecks);
            double error = checks == 0 ? 0 : LargestError(batch, mean, mse, checks, context);
            bool passes = error <= Alarming * limit.Tolerance;

            // An error that is mended here may have had its like in the results that were handed out before.
            bool counts = passes || Report.Interpolated + Report.InSinglePrecision > 0;
            double largest = Math.Max(Report.LargestError, counts ? error : 0);
            Report = Report with { Checked = Report.Checked + checks, LargestError = largest };
            if (passes)
            {
                Report = Report with
                {
                    Points = Report.Points + batch.Count,
                    Interpolated = Report.Interpolated + interpolated,
                    InSinglePrecision = Report.InSinglePrecision + rounded,
                };
                return;
            }
            widening *= Widening;
            (reader, single) = (table is null ? null : new(table.Guarded(widening)), single?.Stricter(Widening));
        }
    }

    /// <summary>
    /// Returns how many points the table served, and how many single precision did, on average over the members.
    /// </summary>
    private (int Interpolated, long Rounded) Fill(PointBatch batch, Span<double> mean, Span<double> mse, bool approximates,
        RunContext context)
    {
        SinglePrecision rounding = approximates ? single ?? SinglePrecision.Never : SinglePrecision.Never;
        RunContext rest = context with { Single = rounding };
        void Compute(ReadOnlySpan<double> points, Span<double> means, Span<double> mses) =>
            exact.Latent.Predict(points, means, mses, rest);
        long keptBefore = rounding.Kept;
        int missed = reader is null || !approximates ? batch.Count
            : batch.Grid is { } grid ? reader.Read(grid, batch.First, mean, mse, context.Threads, context.Cancellation)
            : reader.Read(batch.Listed, mean, mse, context.Threads, context.Cancellation);
        if (missed == batch.Count)
            batch.PredictAll(mean, mse, Compute);
        else if (missed > 0)
            batch.PredictMissed(mean, mse, Compute);
        return (batch.Count - missed, Math.Min((rounding.Kept - keptBefore + exact.Members - 1) / exact.Members, missed));
    }

    /// <summary>On the response's scale. Where a result overflows, the exact one does too, and its caller says so.</summary>
    private double LargestError(PointBatch batch, ReadOnlySpan<double> mean, ReadOnlySpan<double> mse, int checks,
        RunContext context)
    {
        long[] places = PointBatch.Spread(checks, batch.Count, phase: Report.Checked + 1);
        double[] pairs = exact.Pairs(new(batch.Pick(places), exact.Inputs), context);
        double largest = 0;
        for (int i = 0; i < checks; i++)
        {
            Span<double> means = [mean[(int)places[i]], pairs[2 * i]];
            Span<double> mses = [mse.IsEmpty ? pairs[2 * i + 1] : mse[(int)places[i]], pairs[2 * i + 1]];
            exact.Link.Clamp(means);
            exact.Link.ToResponse(means, mses);
            largest = double.MaxNumber(largest, ErrorLimit.ErrorOf(means[0], mses[0], means[1], mses[1]));
        }
        return largest;
    }
}
