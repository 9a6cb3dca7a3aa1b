using SkGpu.Fitting;

namespace SkGpu;

/// <summary>The log-likelihood of one data set as a function of θ, for many θ at a time. Thread-safe.</summary>
public sealed class LikelihoodSweep
{
    private readonly SweepSetup setup;

    /// <summary>Settles the trend and the noise.</summary>
    /// <param name="data">The simulation's results.</param>
    /// <param name="options">
    /// As for a fit, without θ. The automatic correlation is the Gaussian here. Inputs are warped only if the warps
    /// are given or learned; learned ones are those of the highest likelihood.
    /// </param>
    /// <param name="device">For the variance model's fit, where there is one.</param>
    /// <param name="cancellationToken">Stops that fit.</param>
    public LikelihoodSweep(Observations data, FitOptions? options = null, ComputeDevice? device = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(data);
        setup = new(data, options ?? new(), RunContext.On(device, null, cancellationToken));
    }

    /// <summary>The family whose θ is swept.</summary>
    public Correlation Correlation => setup.Training.Families[0].Name;

    /// <summary>The noise model that was given or chosen.</summary>
    public Noise Noise => setup.Training.Noise.Kind;

    /// <summary>The solver that was given or chosen. With Vecchia's, the log-likelihoods are approximate.</summary>
    public SolverKind Solver => setup.Training.Solver.Kind;

    /// <summary>Each input's bend, as in <see cref="KrigingModel.Warps"/>. It is the same for every row.</summary>
    public IReadOnlyList<double> Warps => Array.AsReadOnly(setup.Coding.Gather(setup.Bends));

    /// <summary>Doubts about the data.</summary>
    public IReadOnlyList<ModelWarning> Warnings => Array.AsReadOnly(setup.Warnings);

    internal Training Training => setup.Training;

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
        int count = logLikelihood.Length, inputs = setup.Coding.Inputs;
        if (theta.Length != (long)count * inputs || (!tau2.IsEmpty && tau2.Length != count) ||
            (!jitter.IsEmpty && jitter.Length != count))
        {
            throw new BadInputException(
                $"For {count} log-likelihoods, give {count} rows of {inputs} thetas, and none or {count} of tau2 and jitter.");
        }

        RunContext context = RunContext.On(device, progress, cancellationToken).Phase(0, 1, "Sweeping");
        setup.Likelihood.Evaluate(setup.Coding.IsIdentity ? theta : setup.Coding.Spread(theta), tau2, logLikelihood, jitter,
            context);
    }
}
