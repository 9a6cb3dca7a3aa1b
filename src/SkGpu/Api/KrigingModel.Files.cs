using SkGpu.Storage;

namespace SkGpu;

public sealed partial class KrigingModel
{
    /// <summary>Opens a model file.</summary>
    /// <param name="path">The file.</param>
    /// <param name="response">Which model, where the file holds several.</param>
    /// <param name="basis">The trend functions, for a model that was fitted with a basis of your own.</param>
    /// <param name="device">Gives the number of threads that factor the matrix.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="BadInputException">The file is missing, damaged or from a later release.</exception>
    public static KrigingModel Load(string path, string? response = null, TrendBasis? basis = null, ComputeDevice? device = null,
        CancellationToken cancellationToken = default) =>
        Read(path, responses => [ModelReader.Choose(responses, response)], basis,
            RunContext.On(device, null, cancellationToken))[0];

    /// <summary>Opens every model in a file.</summary>
    public static IReadOnlyList<KrigingModel> LoadAll(string path, TrendBasis? basis = null, ComputeDevice? device = null,
        CancellationToken cancellationToken = default) =>
        Read(path, responses => Enumerable.Range(0, responses.Length), basis, RunContext.On(device, null, cancellationToken));

    /// <summary>Writes the models of several responses, which have the same inputs, to one file.</summary>
    public static void SaveAll(string path, IReadOnlyList<KrigingModel> models)
    {
        ArgumentNullException.ThrowIfNull(models);
        if (models.Count == 0 || models.DistinctBy(model => model.Data.ResponseName).Count() < models.Count ||
            models.Any(model => !model.Data.HasInputsOf(models[0].Data)))
        {
            throw new BadInputException("A model file holds one or more models, with the same inputs and different responses.");
        }
        ModelWriter.Write(path, [.. models.Select(model => ModelDocument.Of(model.Metamodel, model.Metamodel.Home))]);
    }

    /// <summary>Writes the model as JSON. A file that is already there is replaced only once the new one is whole.</summary>
    public void Save(string path) => SaveAll(path, [this]);

    internal static KrigingModel[] Read(string path, Func<string[], IEnumerable<int>> choose, TrendBasis? basis,
        RunContext context) =>
        Array.ConvertAll(ModelReader.Read(path, choose, basis, context), metamodel => new KrigingModel(metamodel));
}
