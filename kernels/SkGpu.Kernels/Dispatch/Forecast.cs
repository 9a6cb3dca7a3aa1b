namespace SkGpu.Kernels.Dispatch;

/// <summary>
/// What a job knows of its own size. It marks a step as one of so many like it, and whatever a GPU would have saved in that
/// step is then expected of the others too. Steps may nest. They follow the caller's flow, so other jobs do not see them.
/// </summary>
internal sealed class Forecast
{
    private readonly AsyncLocal<Step?> innermost = new();

    /// <summary>What a GPU would save in the steps that are still to come.</summary>
    public double SecondsAhead
    {
        get
        {
            double ahead = 0;
            for (Step? step = innermost.Value; step is not null; step = step.Outer)
                ahead += (step.Seconds + ahead) * (step.Times - 1);
            return ahead;
        }
    }

    /// <summary>Until the result is disposed of, the work is the first of <paramref name="times"/> like it.</summary>
    public IDisposable Expect(double times) => innermost.Value = new(this, innermost.Value, Math.Max(times, 1));

    /// <summary>Until the result is disposed of, the work is a preparation, which the steps to come will not repeat.</summary>
    public IDisposable Once() => innermost.Value = new(this, innermost.Value, times: 1) { Outer = null };

    /// <summary>Takes what a GPU would have saved on one call.</summary>
    public void Add(double seconds)
    {
        for (Step? step = innermost.Value; step is not null; step = step.Outer)
            step.Seconds += seconds;
    }

    /// <summary>Forgets the savings so far, and keeps the steps.</summary>
    public void Clear()
    {
        for (Step? step = innermost.Value; step is not null; step = step.Outer)
            step.Seconds = 0;
    }

    private sealed class Step(Forecast forecast, Step? outer, double times) : IDisposable
    {
        private readonly Step? before = outer;

        /// <summary>The step whose repeats include this one.</summary>
        public Step? Outer { get; init; } = outer;

        public double Times => times;

        public double Seconds { get; set; }

        public void Dispose() => forecast.innermost.Value = before;
    }
}
