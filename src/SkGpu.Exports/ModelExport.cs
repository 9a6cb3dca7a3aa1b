using SkGpu.Exports.Formulas;
using SkGpu.Exports.Graphs;
using SkGpu.Exports.Workbooks;
using SkGpu.Fitting;
using SkGpu.Numerics;
using SkGpu.Storage;
using static System.FormattableString;

namespace SkGpu.Exports;

/// <summary>Writes a fitted model in a form that predicts without SkGpu: an ONNX graph, or a workbook of live formulas.</summary>
public static class ModelExport
{
    internal const double DefaultLevel = 0.95;

    /// <summary>Writes one model. A file that is already there is replaced only once the new one is whole.</summary>
    /// <param name="path">It ends in .onnx or .xlsx.</param>
    /// <param name="model">What to write.</param>
    /// <param name="level">The share that a workbook's interval covers.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>A warning if rounding makes the file's predictions differ from the model's by more than a millionth.</returns>
    /// <exception cref="BadInputException">The model is too large for the format, or cannot be written.</exception>
    public static IReadOnlyList<ModelWarning> Save(string path, KrigingModel model, double level = DefaultLevel,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        return SaveAll(path, [model], level, cancellationToken);
    }

    /// <summary>Writes the models of several responses, which have the same inputs, to one file.</summary>
    /// <inheritdoc cref="Save"/>
    public static IReadOnlyList<ModelWarning> SaveAll(string path, IReadOnlyList<KrigingModel> models,
        double level = DefaultLevel, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(path);
        ArgumentNullException.ThrowIfNull(models);
        return Write(path, models, level, RunContext.On(null, null, cancellationToken));
    }

    internal static ModelWarning[] Write(string path, IReadOnlyList<KrigingModel> models, double level, RunContext context)
    {
        bool isWorkbook = Path.GetExtension(path).ToUpperInvariant() switch
        {
            ".XLSX" => true,
            ".ONNX" => false,
            _ => throw new BadInputException($"{path}: a model is exported as .onnx or .xlsx."),
        };
        _ = Special.TwoSidedQuantile(level);
        CheckModels(models);
        CheckSize(models, isWorkbook);
        using var file = new AtomicFile(path);

        var formulas = new ModelFormulas(models, level, context);
        ModelWarning[] warnings = [.. FormulaCheck.Warnings(formulas, context)];
        if (isWorkbook)
            Workbook.Write(formulas, file.Stream, context.Cancellation);
        else
            OnnxModel.Write(formulas, file.Stream);
        context.Cancellation.ThrowIfCancellationRequested();
        file.Commit();
        return warnings;
    }

    private static void CheckModels(IReadOnlyList<KrigingModel> models)
    {
        bool HasSameInputs(KrigingModel model) => model.Data.InputNames.SequenceEqual(models[0].Data.InputNames)
            && model.Data.InputKinds.SequenceEqual(models[0].Data.InputKinds);
        if (models.Count == 0 || models.DistinctBy(model => model.Data.ResponseName).Count() < models.Count
            || !models.All(HasSameInputs))
        {
            throw new BadInputException(
                "An export holds one or more models, with the same inputs and levels, and different responses.");
        }
        foreach (KrigingModel model in models)
            Require.NoObstacle(model.Metamodel.Obstacle(Feature.Exporting));
    }

    /// <summary>Each member has a square matrix, and a row for each coordinate, each trend term and its weights.</summary>
    private static void CheckSize(IReadOnlyList<KrigingModel> models, bool isWorkbook)
    {
        double numbers = models.SelectMany(model => model.Metamodel.Members).Select(member => member.Posterior.Problem)
            .Sum(each => each.ObservationCount * (1.0 + each.ObservationCount + each.Inputs + each.TrendCount));
        double most = isWorkbook ? Workbook.MostNumbers : OnnxModel.MostNumbers;
        if (numbers <= most)
            return;
        string[] waysOut =
        [
            .. numbers <= OnnxModel.MostNumbers ? ["write .onnx"] : (string[])[],
            .. models.Count > 1 ? ["export one response"] : (string[])[],
            .. models.Any(model => model.MemberCount > 1) ? ["fit one member (--estimation ml)"] : (string[])[],
        ];
        throw new BadInputException(
            Invariant($"The model is too large for {(isWorkbook ? "a workbook" : "ONNX")}: its {models[0].Data.Count:N0} ") +
            Invariant($"design points need {numbers:N0} numbers, and the limit is {most:N0}. ") +
            $"{string.Join(", or ", ["Use fewer design points", .. waysOut])}.");
    }
}
