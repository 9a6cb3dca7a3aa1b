using SkGpu.Kernels;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Estimation;

/// <summary>
/// The log-likelihood of one problem at many θ, with τ² and the noise scale at their best for each where they are free.
/// Thread-safe.
/// </summary>
internal sealed class ProfileLikelihood(Problem problem, Solver solver, Freedom freedom)
{
    // Rows go to the solver in batches of about this many parameters, which bounds memory.
    private const int BatchValues = 1 << 18;

    // Where τ² has a closed form, the noise scale stands for the ratio of the two.
    private const double SmallestRatio = 1e-14, LargestRatio = 1e12;

    private readonly int width = problem.Numbers.ParameterCount;
    private readonly bool hasNoise = problem.Numbers.Noise.Any(variance => variance > 0);

    /// <summary>
    /// θ and τ² are in the user's units. An empty <paramref name="tau2"/> or <paramref name="jitter"/> is left out.
    /// </summary>
    public void Evaluate(ReadOnlySpan<double> theta, ReadOnlySpan<double> tau2, Span<double> logLikelihood, Span<double> jitter,
        RunContext context)
    {
        int count = logLikelihood.Length, inputs = problem.Inputs, batch = Math.Min(Math.Max(BatchValues / width, 1), count);
        bool varianceIsFree = tau2.IsEmpty && freedom.Given.Tau2 is null;
        ParameterRow row = GivenRow();
        double[] rows = new double[batch * width], values = new double[batch];
        var terms = new LikelihoodTerms[batch];
        for (int first = 0; first < count; first += batch)
        {
            int size = Math.Min(batch, count - first);
            using IDisposable? step = context.Device.Expect((double)(count - first) / size);
            for (int i = 0; i < size; i++)
            {
                Fill(row, theta.Slice((first + i) * inputs, inputs), tau2.IsEmpty ? freedom.Given.Tau2 : tau2[first + i]);
                row.Values.CopyTo(rows, i * width);
            }
            Maximise(rows.AsSpan(0, size * width), varianceIsFree, values, terms.AsSpan(0, size), context);
            for (int i = 0; i < size; i++)
                logLikelihood[first + i] = problem.InUserUnits(values[i]);
            for (int i = 0; i < size && !jitter.IsEmpty; i++)
                jitter[first + i] = terms[i].Jitter;
            context.Report((double)(first + size) / count);
        }
    }

    private ParameterRow GivenRow()
    {
        var row = ParameterRow.Create(problem.Inputs);
        row.Shape = freedom.Given.Shape ?? 0;
        for (int input = 0; input < problem.Inputs; input++)
            row.Bend(input) = freedom.Given.Bends?[input] ?? 0;
        return row;
    }

    private void Fill(ParameterRow row, ReadOnlySpan<double> theta, double? tau2)
    {
        Require.Positive(tau2 ?? 1, "tau2");
        row.Variance = tau2 is { } given ? problem.ToVariance(given) : 1;
        for (int input = 0; input < theta.Length; input++)
        {
            Require.Positive(theta[input], "theta");
            row.Scale(input) = problem.ToScale(theta[input], input);
        }
    }

    /// <summary>At most one parameter needs a search: where the noise is free or absent, the best τ² has a closed form.</summary>
    private void Maximise(Span<double> rows, bool varianceIsFree, Span<double> values, Span<LikelihoodTerms> terms,
        RunContext context)
    {
        bool hasClosedForm = varianceIsFree && (freedom.NoiseRange is not null || !hasNoise);
        if (freedom.NoiseRange is { } range)
        {
            (double, double) searched = hasClosedForm ? (SmallestRatio, LargestRatio) : range;
            Search(Parameter.NoiseScale, searched, hasClosedForm, rows, values, terms, context);
        }
        else if (varianceIsFree && !hasClosedForm)
        {
            (double, double) searched = (ParameterLayout.SmallestVariance, ParameterLayout.LargestVariance);
            Search(Parameter.Variance, searched, hasClosedForm, rows, values, terms, context);
        }
        else
        {
            Values(rows, hasClosedForm, values, terms, context);
        }
    }

    private void Values(ReadOnlySpan<double> rows, bool atBestVariance, Span<double> values, Span<LikelihoodTerms> terms,
        RunContext context)
    {
        solver.Evaluate(problem, rows, terms, context);
        int ofVariance = GivenRow().IndexOf(Parameter.Variance);
        for (int i = 0; i < terms.Length; i++)
        {
            double variance = atBestVariance
                ? Math.Max(terms[i].QuadraticForm / problem.Numbers.DegreesOfFreedom, ParameterLayout.SmallestVariance)
                : rows[i * width + ofVariance];
            values[i] = problem.LogLikelihood(terms[i], variance);
        }
    }

    /// <summary>Maximises over one parameter for every row, with one batch for each round of all the searches.</summary>
    private void Search(Parameter parameter, (double Lower, double Upper) range, bool atBestVariance, ReadOnlySpan<double> rows,
        Span<double> values, Span<LikelihoodTerms> terms, RunContext context)
    {
        int searched = GivenRow().IndexOf(parameter);
        (double lower, double upper) = (Math.Log(range.Lower), Math.Log(range.Upper));
        List<(int Row, LineMaximum Search)> active =
            [.. Enumerable.Range(0, terms.Length).Select(i => (i, new LineMaximum(lower, upper)))];
        double[] trials = new double[rows.Length], trialValues = new double[terms.Length];
        var trialTerms = new LikelihoodTerms[terms.Length];
        values.Fill(double.NegativeInfinity);
        terms.Fill(LikelihoodTerms.Failure);
        while (active.Count > 0)
        {
            for (int i = 0; i < active.Count; i++)
            {
                rows.Slice(active[i].Row * width, width).CopyTo(trials.AsSpan(i * width));
                trials[i * width + searched] = Math.Exp(active[i].Search.Trial);
            }
            Span<double> activeRows = trials.AsSpan(0, active.Count * width);
            Values(activeRows, atBestVariance, trialValues, trialTerms.AsSpan(0, active.Count), context);
            int kept = 0;
            for (int i = 0; i < active.Count; i++)
            {
                (int row, LineMaximum search) = active[i];
                if (trialValues[i] > values[row])
                    (values[row], terms[row]) = (trialValues[i], trialTerms[i]);
                if (search.Next(trialValues[i]))
                    active[kept++] = active[i];
            }
            active.RemoveRange(kept, active.Count - kept);
        }
    }
}
