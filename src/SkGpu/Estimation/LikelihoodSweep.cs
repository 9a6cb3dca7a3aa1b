using SkGpu.Estimation;
using SkGpu.Kernels;
using SkGpu.Kernels.Correlations;
using SkGpu.Models;
using SkGpu.Solvers;

namespace SkGpu;

/// <summary>The log-likelihood of one data set as a function of θ, for many θ at a time. Thread-safe.</summary>
public sealed class LikelihoodSweep
{
    // Rows go to the backend in batches of about this many parameters, which bounds memory.
    private const int BatchValues = 1 << 18;

    private readonly TrainingSet set;
    private readonly Solver solver;
    private readonly LikelihoodProblem problem;
    private readonly ScalarCorrelation family;

    /// <summary>Settles the trend and the noise.</summary>
    /// <param name="data">The simulation's results.</param>
    /// <param name="options">
    /// As for a fit, without θ. The automatic correlation is the Gaussian here, and inputs are not warped.
    /// </param>
    /// <param name="device">For the variance model's fit, where there is one.</param>
    /// <param name="cancellationToken">Stops that fit.</param>
    public LikelihoodSweep(Observations data, FitOptions? options = null, ComputeDevice? device = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(data);
        options ??= new();
        Correlation = options.Correlation == Correlation.Auto ? Correlation.Gaussian : options.Correlation;
        if (options.Theta is not null || options.Warp == InputWarp.Learned)
        {
            throw new BadInputException(
                "A sweep takes theta from its rows and learns no warps. Leave out the fixed theta and the learned warp.");
        }

        if (Correlation.ToFamily().HasShape() && options.Shape is null)
            throw new BadInputException($"A sweep of the {Names.Of(Correlation)} correlation needs its shape (--shape).");
        var warnings = new List<ModelWarning>();
        set = Fitter.Prepare(data, options with { Correlation = Correlation },
            warnings, Work.On(device, null, cancellationToken));
        (solver, problem, Warnings) = (SolverChoice.For(set), set.Problem(Correlation, isWarped: false), warnings);
        family = problem.Family.Scalar();
    }

    /// <summary>The family whose θ is swept.</summary>
    public Correlation Correlation { get; }

    /// <summary>The noise model that was given or chosen.</summary>
    public Noise Noise => set.Noise.Kind;

    /// <summary>The solver that was given or chosen. With Vecchia's, the log-likelihoods are approximate.</summary>
    public SolverKind Solver => solver.Kind;

    /// <summary>Doubts about the data.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    /// <summary>Evaluates rows of θ. A constant noise variance that no replication gives is maximised for each row.</summary>
    /// <param name="theta">Row after row, with one θ for each input.</param>
    /// <param name="tau2">One τ² for each row. If empty, it is that of the options, or else maximised for each row.</param>
    /// <param name="logLikelihood">
    /// Receives each row's log-likelihood; −∞ where no jitter makes the matrix positive definite.
    /// </param>
    /// <param name="jitter">Receives the jitter that each row needed. May be empty.</param>
    /// <param name="device">By default, the host.</param>
    /// <param name="progress">Told of each batch.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public void Evaluate(ReadOnlySpan<double> theta, ReadOnlySpan<double> tau2,
        Span<double> logLikelihood, Span<double> jitter = default,
        ComputeDevice? device = null, IProgress<WorkProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        int count = logLikelihood.Length, inputs = problem.Inputs, width = problem.ParameterCount;
        if (theta.Length != (long)count * inputs || (!tau2.IsEmpty && tau2.Length != count) ||
            (!jitter.IsEmpty && jitter.Length != count))
        {
            throw new BadInputException(
                $"For {count} log-likelihoods, give {count} rows of {inputs} thetas, and none or {count} of tau2 and jitter.");
        }

        Work work = Work.On(device, progress, cancellationToken).Part(0, 1, "Sweeping");
        bool varianceIsFree = tau2.IsEmpty && set.Options.Tau2 is null;
        int batch = Math.Min(Math.Max(BatchValues / width, 1), count);
        double[] rows = new double[batch * width], values = new double[batch];
        var terms = new LikelihoodTerms[batch];
        for (int first = 0; first < count; first += batch)
        {
            int size = Math.Min(batch, count - first);
            for (int row = 0; row < size; row++)
            {
                WriteRow(theta.Slice((first + row) * inputs, inputs),
                    tau2.IsEmpty ? set.Options.Tau2 : tau2[first + row], rows.AsSpan(row * width, width));
            }

            Maximise(rows.AsSpan(0, size * width), varianceIsFree, values, terms.AsSpan(0, size), work);
            for (int row = 0; row < size; row++)
                logLikelihood[first + row] = set.LogLikelihood(values[row]);
            for (int row = 0; row < size && !jitter.IsEmpty; row++)
                jitter[first + row] = terms[row].Jitter;
            work.Report((double)(first + size) / count);
        }
    }

    private void WriteRow(ReadOnlySpan<double> theta, double? tau2, Span<double> row)
    {
        FitOptions.CheckPositive(tau2 ?? 1, "tau2");
        (row[Parameters.Variance], row[Parameters.NoiseScale], row[Parameters.Shape]) =
            (tau2 is { } given ? set.ToVariance(given) : 1, 1, set.Options.Shape ?? 0);
        for (int input = 0; input < theta.Length; input++)
        {
            FitOptions.CheckPositive(theta[input], "theta");
            row[Parameters.Scale(input)] = set.ToScale(family, theta[input], input);
        }
    }

    /// <summary>At most one parameter needs a search: where the noise is free or absent, the best τ² has a closed form.</summary>
    private void Maximise(Span<double> rows, bool varianceIsFree, Span<double> values, Span<LikelihoodTerms> terms, Work work)
    {
        int width = problem.ParameterCount;
        bool noiseIsFree = set.Noise.ScaleRange is not null,
            profiles = varianceIsFree && (noiseIsFree || !problem.Noise.Any(variance => variance > 0));
        double Value(in LikelihoodTerms term, ReadOnlySpan<double> row) => problem.LogLikelihood(term,
            profiles
                ? Math.Max(term.QuadraticForm / problem.DegreesOfFreedom, SearchSpace.SmallestVariance)
                : row[Parameters.Variance]);
        if (!noiseIsFree && (profiles || !varianceIsFree))
        {
            solver.Evaluate(problem, rows, terms, work);
            for (int row = 0; row < terms.Length; row++)
                values[row] = Value(terms[row], rows[(row * width)..]);
            return;
        }

        int searched = noiseIsFree ? Parameters.NoiseScale : Parameters.Variance;
        (double lower, double upper) = !noiseIsFree ? (SearchSpace.SmallestVariance, SearchSpace.LargestVariance)
            : profiles ? (1e-14, 1e12) : set.Noise.ScaleRange!.Value;
        List<(int Row, LineMaximum Search)> active =
            [.. Enumerable.Range(0, terms.Length).Select(row => (row, new LineMaximum(Math.Log(lower), Math.Log(upper))))];
        var (trials, results) = (new double[rows.Length], new LikelihoodTerms[terms.Length]);
        values.Fill(double.NegativeInfinity);
        terms.Fill(LikelihoodTerms.Failure);
        while (active.Count > 0)
        {
            for (int i = 0; i < active.Count; i++)
            {
                rows.Slice(active[i].Row * width, width).CopyTo(trials.AsSpan(i * width));
                trials[i * width + searched] = Math.Exp(active[i].Search.Trial);
            }
            solver.Evaluate(problem, trials.AsSpan(0, active.Count * width), results.AsSpan(0, active.Count), work);
            int kept = 0;
            for (int i = 0; i < active.Count; i++)
            {
                double value = Value(results[i], trials.AsSpan(i * width));
                if (value > values[active[i].Row])
                    (values[active[i].Row], terms[active[i].Row]) = (value, results[i]);
                if (active[i].Search.Next(value))
                    active[kept++] = active[i];
            }
            active.RemoveRange(kept, active.Count - kept);
        }
    }
}
