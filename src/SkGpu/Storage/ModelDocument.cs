using SkGpu.Data;
using SkGpu.Fitting;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Storage;

/// <summary>A model as plain values: all that its file holds. Building the model from it fits nothing.</summary>
/// <param name="Data">As the user gave it.</param>
/// <param name="Options">What was asked for.</param>
/// <param name="Parameters">What was found.</param>
/// <param name="Box">The range of each input at the fit.</param>
/// <param name="Solver">The one that was used.</param>
/// <param name="Gradients">How the data's gradients are used, if it has any.</param>
/// <param name="Noise">A plug-in model's noise.</param>
/// <param name="Record">What the fit found on the way.</param>
internal sealed record ModelDocument(Observations Data, FitOptions Options, Hyperparameters Parameters, InputBox Box,
    SolverKind Solver, GradientUse? Gradients, NoiseDocument? Noise, FitRecord Record)
{
    // A smaller model is built again in a few seconds, and its file would be mostly its anchors' covariance.
    private const int FewestSolved = 50_000;

    /// <summary>For each member of a large model, what building it would work out. Its long lists are packed.</summary>
    public AnchorSolution[]? Solutions { get; init; }

    /// <summary>In place of <see cref="Noise"/>, for a model of members. The parameters are then those of the first.</summary>
    public AverageDocument? Average { get; init; }

    /// <summary>The parameters and the box are in its coordinates.</summary>
    public required InputCoding Coding { get; init; }

    /// <summary>What the model has beyond the ordinary one that the other values describe.</summary>
    public IModelExtension? Extension { get; init; }

    public Feature Features => Compatibility.FeaturesOf(Data, Options) | Compatibility.FeatureOf(Solver);

    /// <summary>For readers of the file. Building works it out again.</summary>
    public double[] Beta { get; init; } = [];

    /// <inheritdoc cref="Beta"/>
    public double LogLikelihood { get; init; }

    /// <summary>With all that any prediction needs: sample noise gets its variance function now, if it has none yet.</summary>
    public static ModelDocument Of(Metamodel model, RunContext context, int fewestSolved = FewestSolved)
    {
        ModelDocument document = OfPlain(model, fewestSolved) with
        {
            Extension = ModelExtensions.Of(model, part => Of(part, context, fewestSolved)),
        };
        if (model.InCoordinates is not PlugInModel { Noise: { FittedFunction: null } noise })
            return document;
        var between = VarianceDocument.Of(noise.Function.Get(context), isSolved: document.Solutions is not null);
        return document with { Noise = document.Noise! with { Between = between } };
    }

    /// <summary>With what the mean and the MSE need.</summary>
    public static ModelDocument OfFit(Metamodel model, int fewestSolved = FewestSolved) =>
        OfPlain(model, fewestSolved) with { Extension = ModelExtensions.Of(model, part => OfFit(part, fewestSolved)) };

    private static ModelDocument OfPlain(Metamodel model, int fewestSolved)
    {
        Training training = model.Training;
        bool isSolved = model.Data.Count >= fewestSolved && model.Posterior.Solution is not null;
        return new(model.Data, model.Options, model.Parameters, model.Problem.Box, training.Solver.Kind, training.Gradients,
            model.InCoordinates is PlugInModel plugIn ? NoiseDocument.Of(plugIn.Noise, isSolved) : null, model.Record)
        {
            Solutions = isSolved ? [.. model.Members.Select(member => member.Posterior.Solution!)] : null,
            Coding = model.Coding,
            Average = model.InCoordinates is AveragedModel averaged ? AverageDocument.Of(averaged) : null,
            Beta = model.Beta,
            LogLikelihood = model.LogLikelihood,
        };
    }

    public Metamodel Build(RunContext context)
    {
        if (Extension is not null)
            return Extension.Build((this with { Extension = null }).Build(context), context);
        if (!Coding.IsIdentity)
        {
            Observations coded = Coding.Encode(Data);
            ModelDocument inner = this with { Data = coded, Options = CodedModel.Restate(Options, Coding), Coding = new(coded) };
            return new CodedModel(Data, Options, Coding, inner.Build(context));
        }
        if (Average is null)
            return BuildPlugIn(context);
        var none = new NoiseModel(Data, SkGpu.Noise.None, new(0), context);
        Covariance[] families =
            [.. Average.Ensemble.Members.Select(member => member.Parameters.Covariance).DistinctBy(each => each.Name)];
        var data = new Evidence(TrainingWith(none, families), Average.Bounds, context);
        return AveragedModel.Create(data, new(data.Runs, Average.Noise, Average.Regression, Average.Variances), Average.Ensemble,
            Record, context, Solutions);
    }

    public PlugInModel BuildPlugIn(RunContext context) =>
        new(TrainingWith(Noise!.Build(Options.ToLink().ToModelled(Data), context), [Parameters.Covariance]), Parameters, Record,
            context, Solutions?[0]);

    private Training TrainingWith(NoiseModel noise, Covariance[] families) =>
        new(Data, Options, new(Box, Data.Coordinates()), noise, Gradients, families, Solver);
}

/// <summary>What an <see cref="AveragedModel"/> has beyond its data and options, as plain values.</summary>
internal sealed record AverageDocument(Bound[] Bounds, Noise Noise, VarianceRegression? Regression, double[] Variances,
    Ensemble Ensemble)
{
    public static AverageDocument Of(AveragedModel model) =>
        new(model.Evidence.Bounds, model.MeanNoise.Kind, model.MeanNoise.Regression, model.MeanNoise.Variances, model.Ensemble);
}

/// <summary>A <see cref="NoiseModel"/> as plain values.</summary>
/// <param name="Kind">Never the automatic one.</param>
/// <param name="Scale">Multiplies all variances.</param>
/// <param name="IsByLikelihood">Whether the likelihood chose that scale.</param>
/// <param name="Function">What the design points' noise rests on, if anything.</param>
/// <param name="Between">Without that, V(x) between the design points. It is built only when it is wanted.</param>
internal sealed record NoiseDocument(Noise Kind, double Scale, bool IsByLikelihood, VarianceDocument? Function,
    VarianceDocument? Between)
{
    /// <summary>In a model with its solutions: the function at each design point, where it varies.</summary>
    public double[]? Modelled { get; init; }

    public static NoiseDocument Of(NoiseModel noise, bool isSolved) =>
        new(noise.Kind, noise.Scale, noise.IsByLikelihood,
            noise.FittedFunction is { } fitted ? VarianceDocument.Of(fitted, isSolved) : null, null)
        {
            Modelled = isSolved && noise.FittedFunction?.LogModel is not null ? noise.Modelled : null,
        };

    public NoiseModel Build(Observations modelled, RunContext context) => Between is null
        ? new(modelled, Kind, Function?.Build(context), context, Scale, Modelled) { IsByLikelihood = IsByLikelihood }
        : new(modelled, Kind, null, context, Scale) { IsByLikelihood = IsByLikelihood, Function = new(Between.Build) };
}

/// <summary>A <see cref="VarianceFunction"/> as plain values.</summary>
internal sealed record VarianceDocument(double Factor, bool IsFromResiduals, ModelDocument? LogModel)
{
    /// <summary>It keeps its solution where its own model does. It gives means alone, and so needs no covariance.</summary>
    public static VarianceDocument Of(VarianceFunction function, bool isSolved)
    {
        ModelDocument? model = function.LogModel is { } own ? ModelDocument.OfFit(own, isSolved ? 0 : int.MaxValue) : null;
        if (model is { Solutions: [AnchorSolution solution] })
            model = model with { Solutions = [solution with { Covariance = [] }] };
        return new(function.Factor, function.IsFromResiduals, model);
    }

    public VarianceFunction Build(RunContext context) => new(Factor, LogModel?.BuildPlugIn(context), IsFromResiduals);
}
