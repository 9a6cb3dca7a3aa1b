using SkGpu.Data;
using SkGpu.Numerics;
using SkGpu.Structure;
using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>The model of the highest of some levels of fidelity. Each level draws on those below it.</summary>
internal sealed record FidelityModel : RelatedModel
{
    // Lower levels with a smaller reliance account for under a tenth of the highest one's variance.
    private const double LeastReliance = 0.3;

    private readonly LevelledRuns runs;

    private FidelityModel(LevelledRuns runs, FidelityModel? below, Metamodel[] byLevel, Borrower borrower, Relation relation)
        : base(borrower, relation, [.. below?.Stages ?? byLevel[..1]], runs.Box)
    {
        (this.runs, ByLevel) = (runs, byLevel);
        Stages = [.. below?.Stages ?? byLevel[..1], this];
        Outputs = new StackedOutputs(borrower.Sources, Latent, Related, relation.Share);
    }

    public override Observations Runs => runs.All;

    public override Observations Sites => runs.Sites;

    /// <summary>The place of the fidelity among the inputs of <see cref="Runs"/>.</summary>
    public int Column => runs.Column;

    /// <summary>Its values, in ascending order.</summary>
    public double[] Levels => runs.Levels;

    public InputKind LevelKind => Runs.InputKinds[Column];

    public string LevelName => Runs.InputNames[Column];

    /// <summary>Each level's separate model.</summary>
    public Metamodel[] ByLevel { get; }

    /// <summary>
    /// Each level's model, given its own runs and those below. Their noise is better known than that of the separate ones.
    /// </summary>
    public Metamodel[] Stages { get; }

    /// <summary>An output for each level, given all the runs.</summary>
    public IOutputs Outputs { get; }

    /// <summary>How each level but the lowest draws on those below.</summary>
    public Relation[] Relations => [.. Stages.OfType<FidelityModel>().Select(stage => stage.Relation)];

    /// <summary>For each level but the lowest, the expected factor on the one below.</summary>
    public double[] Factors => [.. Relations.Select((relation, below) => relation.FactorOn(below))];

    public override Feature Features => base.Features | Feature.Fidelity;

    public static Metamodel Fit(Observations data, FitOptions options, RunContext context)
    {
        var runs = LevelledRuns.Split(data, options.Fidelity!);
        options.Check(runs.ByLevel[^1]);
        int steps = 2 * runs.Levels.Length - 1;
        RunContext Phase(int step) => context.Phase((double)step / steps, (step + 1.0) / steps);
        Metamodel[] separate = [.. runs.ByLevel.Select((own, level) =>
            Separate(runs, level).Fit(() => Fitter.FitPlain(own, options, Phase(level), runs.Box)))];
        Relation Relate(int level, Borrower borrower)
        {
            int[] varying = [.. Enumerable.Range(0, level).Where(below => separate[below].Training.MeansVary)];
            RunContext phase = Phase(separate.Length + level - 1).Phase(0, 1, "Relating the levels");
            return RelationSearch.Run(borrower, varying, areLevels: true, phase);
        }
        return Stack(runs, separate, Relate, context).WithWarningsOfLevels(context);
    }

    /// <param name="runs">Of all levels.</param>
    /// <param name="separate">Each level's own model.</param>
    /// <param name="relate">Finds or recalls the relation of the level at a place.</param>
    /// <param name="context">Gives the threads.</param>
    public static FidelityModel Stack(LevelledRuns runs, Metamodel[] separate, Func<int, Borrower, Relation> relate,
        RunContext context)
    {
        FidelityModel? model = null;
        for (int level = 1; level < separate.Length; level++)
        {
            IOutputs below = model?.Outputs ?? new SeparateOutputs(separate[0].Latent);
            var borrower = new Borrower(separate[level], below, SharedNoise.None(separate[level].Data.Count), context)
            {
                NoiseBelow = (model ?? separate[0]).Noise,
            };
            model = new(runs, model, separate, borrower, relate(level, borrower));
        }
        return model!;
    }

    /// <summary>Such as "length = 100".</summary>
    public string Describe(double level) => runs.Describe(level);

    public override Metamodel Update(Observations data, RunContext context) => Recondition(data, context);

    public override Metamodel Recondition(Observations data, RunContext context)
    {
        var more = LevelledRuns.Split(data, LevelName);
        if (!more.Levels.SequenceEqual(Levels))
        {
            return Fitter.AsRefit(Fit(data, Options, context),
                $"The model had no runs with {Describe(more.Levels.Except(Levels).First())}");
        }
        Metamodel Updated(Metamodel model, int level)
        {
            Observations own = more.ByLevel[level];
            bool isSame = own.Replications == model.Data.Replications && !own.HasStandardErrors;
            return isSame ? model : Separate(more, level).Update(model, own, context);
        }
        Metamodel[] separate = [.. ByLevel.Select(Updated)];
        if (ByLevel.Zip(separate, SeparateModel.AreRefitted).ToList().IndexOf(true) is >= 0 and int refitted)
        {
            Metamodel anew = Fit(data, Options, context);
            return anew.WithWarnings([About(refitted, separate[refitted].Record.Warnings[0]), .. anew.Record.Warnings]);
        }
        Relation Kept(int level, Borrower _) => SeparateModel.IsRelatable(separate[level]) ? Relations[level - 1] : Relation.None;
        return Stack(more, separate, Kept, context).WithWarningsOfLevels(context);
    }

    private static SeparateModel Separate(LevelledRuns runs, int level) => new(runs.Describe(runs.Levels[level]), level > 0);

    private ModelWarning About(int level, ModelWarning warning) =>
        warning with { Message = $"For {Describe(Levels[level])}: {warning.Message}" };

    /// <summary>Adds what the lower levels' fits say of their data, and says if those levels teach little.</summary>
    private Metamodel WithWarningsOfLevels(RunContext context)
    {
        IEnumerable<ModelWarning> ofLower =
            from level in Enumerable.Range(0, Levels.Length - 1)
            from warning in ByLevel[level].Record.Warnings.Except(Record.Warnings)
            where warning.Kind == WarningKind.Data
            select About(level, warning);
        var unrelated = new ModelWarning(WarningKind.Data, $"The runs with {Describe(Levels[^1])} hardly follow those of the " +
            "lower levels, which therefore add little. Check that the levels simulate the same thing, in the same region.");
        bool isUnrelated = SeparateModel.IsRelatable(Plain) && (!Borrows || Reliance(context) < LeastReliance);
        return WithWarnings([.. Record.Warnings.Union(isUnrelated ? ofLower.Append(unrelated) : ofLower)]);
    }

    /// <summary>The factors' total size. That of a level which varies more than this one counts for so much more.</summary>
    private double Reliance(RunContext context)
    {
        double Of(int level)
        {
            double[] means = Stages[level].Latent.Predict(Data.Coordinates(), context.OnHost).Mean;
            double ratio = Math.Sqrt(Vectors.Moments(means).Variance / Vectors.Moments(Responses).Variance);
            return Math.Abs(Relation.FactorOn(level)) * Math.Max(ratio, 1);
        }
        return Enumerable.Range(0, Levels.Length - 1).Sum(Of);
    }
}
