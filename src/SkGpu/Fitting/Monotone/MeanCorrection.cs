using MathNet.Numerics.LinearAlgebra;
using SkGpu.Numerics;
using SkGpu.Solvers;
using SkGpu.Structure;
using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>
/// Takes out what its sites leave of a member's mean going the wrong way. Round by round, the stretches that a search finds
/// become the constraints of a quadratic programme: the least change, as the member's own posterior measures it, that makes the
/// mean rise over each. A slight tilt along the axis then takes the rest, everywhere at once. No variance changes. All is in
/// units of τ.
/// </summary>
/// <remarks>Constraints on the average alone would ask less, but under links its members trade the work back and forth.</remarks>
internal sealed class MeanCorrection
{
    /// <summary>The most constraints in one programme.</summary>
    public const int MostStretches = 400;

    private const int MostRounds = 20, MostTilts = 24, MostBinding = 320, Probes = 64, CleanSearches = 2;

    // In its own standard deviations, how far a stretch must rise. Its neighbours then rise too.
    private const double Margin = 0.03;

    // A tilt that moves the ends of an axis by this share of a standard error does no harm.
    private const double Harmless = 0.03;

    // A tilt is this many times what the worst slope needs, for the places that the search has missed.
    private const double Overshoot = 1.5;

    private const double FirstPriorShare = 1e-7, LastPriorShare = 1e-2, Ridge = 1e-6, Rounding = 1e-14;

    private readonly FreeMember member;
    private readonly Sites sites;
    private readonly MonotoneRegion region;
    private readonly RunContext context;
    private Correction correction;
    private List<Stretch> stretches = [];

    public MeanCorrection(FreeMember member, Sites sites, Link link, MonotoneRegion region, RandomStream random,
        RunContext context)
    {
        (this.member, this.sites, this.region, this.context) = (member, sites, region, context);
        correction = Correction.None(member.Posterior.Problem.Inputs);
        FittedMember sited = member.With(sites);
        Mean = new(sited, sited, link);
        double[] probes = Vectors.Flatten([.. Enumerable.Range(0, Probes).Select(_ => region.Draw(random, atEnds: 0))]);
        TypicalError = Math.Sqrt(Vectors.Quantile(sited.Surface.Latent.Predict(probes, context).Mse, 0.25)) / member.Deviation;
        if (region.Axes.Length > 0)
            Run(new(region, random, context));
    }

    public ShapedMean Mean { get; private set; }

    /// <summary>The worst violation that the last search found, if any.</summary>
    public Incline? Left { get; private set; }

    /// <summary>The lower quartile of the latent standard error over the region.</summary>
    public double TypicalError { get; }

    private void Run(ViolationSearch search)
    {
        (int rounds, int tilts, int clean) = (0, 0, 0);
        bool mayProject = true;
        while (clean < CleanSearches && tilts < MostTilts)
        {
            context.Report((double)rounds / MostRounds);
            Incline[] found = search.Find(Mean);
            Left = found.FirstOrDefault();
            clean = Left is null ? clean + 1 : 0;
            if (Left is null)
                continue;
            bool isSlight = found.Max(NeededTilt) / 2 <= Harmless * TypicalError;
            if (mayProject && !isSlight && rounds < MostRounds)
                mayProject = Project(found, search, rounds++);
            else
                Tilt(found, tilts++);
            Mean = Mean with { Corrected = member.With(new Shaping(sites, correction)) };
        }
    }

    private double NeededTilt(Incline incline) => -Overshoot * incline.Slope * incline.Stretch.Width
        / Math.Max(region.PlainWidth(incline.Stretch), Rounding);

    /// <summary>A tilt that proved too small grows by a larger and larger share, so that the rounds end.</summary>
    private void Tilt(Incline[] found, int earlier)
    {
        double[] tilts = [.. correction.Tilts];
        foreach (IGrouping<MonotoneAxis, Incline> along in found.GroupBy(each => each.Stretch.Axis))
        {
            (int place, int sign) = along.Key;
            tilts[place] += member.Sign * sign * Math.Max(along.Max(NeededTilt), Math.Abs(tilts[place]) * earlier / MostTilts);
        }
        correction = correction with { Tilts = tilts };
    }

    /// <summary>Replaces the correction, taking the link as straight over a stretch. False if no more should follow.</summary>
    private bool Project(Incline[] found, ViolationSearch search, int round)
    {
        stretches = [.. stretches.Take(MostStretches - found.Length), .. found.Select(each => each.Stretch)];
        double[] pairs = region.Ends(stretches);
        int count = stretches.Count;
        double priorShare = Math.Min(FirstPriorShare * Math.Pow(3, round), LastPriorShare);
        double[] covariances = member.Covariances(pairs, priorShare);
        double[] deviations = [.. stretches.Select((_, at) => Math.Sqrt(Math.Max(covariances[at * count + at], 0) + Rounding))];

        // What each rise would be without the present correction.
        double[] rises = [.. search.Measure(Mean, [.. stretches]).Select(each => each.Slope * each.Stretch.Width)];
        Vectors.AddScaled(rises, -1, member.MeanRises(Mean.Corrected.Posterior, pairs));
        Vectors.AddScaled(rises, 1, member.MeanRises(Mean.Sited.Posterior, pairs));
        double margin = Margin * (1 + round / 4.0);
        double[] shortfalls = [.. rises.Zip(deviations, (rise, deviation) => margin - rise / deviation)];
        if (Multipliers(covariances, deviations, shortfalls) is not { } multipliers)
            return false;

        int[] binding = [.. Enumerable.Range(0, count).Where(at => multipliers[at] > 0)];
        double[] pulls = Array.ConvertAll(binding, at => member.Sign * multipliers[at] / deviations[at]);
        double[] kept = region.Ends(binding.Select(at => stretches[at]));
        correction = new(kept, pulls, priorShare, new double[correction.Tilts.Length]);

        // Those that bind come first, and then the newest, so that the others are the first to go.
        stretches = [.. binding.Union(Enumerable.Range(0, count).Reverse()).Select(at => stretches[at])];
        return binding.Length <= MostBinding;
    }

    /// <summary>Of the constraints, each scaled to unit variance. Null where rounding defeats the programme.</summary>
    private static double[]? Multipliers(double[] covariances, double[] deviations, double[] shortfalls)
    {
        int count = deviations.Length;
        double Correlation(int row, int column) => row == column ? 1
            : covariances[Math.Max(row, column) * count + Math.Min(row, column)] / (deviations[row] * deviations[column]);
        Matrix<double> correlations = Matrix<double>.Build.Dense(count, count, Correlation);
        for (double ridge = Ridge; ridge < 1 && shortfalls.All(double.IsFinite); ridge *= 100)
        {
            try
            {
                Matrix<double> root = (correlations + ridge * Matrix<double>.Build.DenseIdentity(count)).Cholesky().Factor;
                HalfSpace[] faces = [.. root.ToRowArrays().Zip(shortfalls, (normal, least) => new HalfSpace(normal, least))];
                return Polyhedron.Project(new double[count], faces, tolerance: 1e-6)?.Multipliers;
            }
            catch (ArgumentException)
            {
                // Rounding has made the matrix indefinite, and a larger ridge follows.
            }
        }
        return null;
    }
}
