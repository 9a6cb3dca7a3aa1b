using SkGpu.Numerics;
using SkGpu.Surfaces;

namespace SkGpu.Exports.Formulas;

/// <summary>The models of one or more responses, as formulas of the same inputs.</summary>
internal sealed class ModelFormulas
{
    public ModelFormulas(IReadOnlyList<KrigingModel> models, double level, RunContext context)
    {
        (Models, Level) = (models, level);
        double quantile = Special.TwoSidedQuantile(level);
        Inputs = [.. Enumerable.Range(0, models[0].Data.InputCount).Select(index => ModelInput.Of(models, index))];
        Term[] point = Array.ConvertAll(Inputs, input => input.Value);
        string Label(KrigingModel model) => models.Count > 1 ? $"{model.Data.ResponseName}, " : "";
        Responses = [.. models.Select(model => ResponseFormula.Of(model.Metamodel, point, quantile, Label(model), context))];
    }

    public IReadOnlyList<KrigingModel> Models { get; }

    /// <summary>The intervals'.</summary>
    public double Level { get; }

    public ModelInput[] Inputs { get; }

    /// <summary>One for each model.</summary>
    public ResponseFormula[] Responses { get; }

    /// <summary>Some results of every response, under the names that a table of predictions gives them.</summary>
    public (string Name, Step Step)[] Results(Func<ResponseFormula, (string Name, Term Value)[]> choose) =>
    [
        .. from pair in Models.Zip(Responses)
           from result in choose(pair.Second)
           select (Models.Count > 1 ? $"{pair.First.Data.ResponseName}_{result.Name}" : result.Name, result.Value.Step),
    ];
}

/// <summary>One of the user's inputs, with the range and the levels that every response's data covers.</summary>
internal sealed record ModelInput(string Name, InputKind Kind, Term Value, double Lower, double Upper, string[] LevelsRun)
{
    public static ModelInput Of(IReadOnlyList<KrigingModel> models, int index)
    {
        (string name, InputKind kind) = (models[0].Data.InputNames[index], models[0].Data.InputKinds[index]);
        bool WasRun(string _, int level) => !models.Any(model => PointChecks.IsOutside(level, model.DataBox, index));
        double lower = models.Max(model => model.DataBox.Lower[index]), upper = models.Min(model => model.DataBox.Upper[index]);
        return new(name, kind, Term.Input(index), lower, upper, [.. kind.Levels.Where(WasRun)]);
    }
}
