using System.Collections;
using SkGpu.Fitting;

namespace SkGpu;

/// <summary>The models of several outputs of one simulation, for decisions that weigh them together. Immutable.</summary>
public sealed partial class ModelSet : IReadOnlyList<KrigingModel>
{
    private readonly KrigingModel[] models;

    /// <summary>Takes one or more models with the same inputs and different responses.</summary>
    /// <exception cref="BadInputException">There are none, a response is repeated, or their inputs or levels differ.</exception>
    public ModelSet(params IEnumerable<KrigingModel> models)
    {
        ArgumentNullException.ThrowIfNull(models);
        this.models = [.. models];
        if (Count == 0)
            throw new BadInputException("A set of models needs at least one.");
        Responses = [.. this.models.Select(model => model.Data.ResponseName)];
        if (Responses.CountBy(name => name).FirstOrDefault(count => count.Value > 1).Key is { } repeated)
            throw new BadInputException($"There are two models of '{repeated}'. Give each response a name of its own.");
        Observations first = this.models[0].Data;
        bool Matches(Observations data) => data.InputNames.SequenceEqual(first.InputNames)
            && data.InputKinds.Zip(first.InputKinds).All(pair => pair.First.Levels.SequenceEqual(pair.Second.Levels));
        if (Array.Find(this.models, model => !Matches(model.Data)) is { } other)
        {
            throw new BadInputException($"The models of '{first.ResponseName}' and '{other.Data.ResponseName}' must have " +
                "the same inputs and levels, in the same order.");
        }
    }

    /// <summary>The name of each model's response.</summary>
    public IReadOnlyList<string> Responses { get; }

    /// <inheritdoc/>
    public int Count => models.Length;

    internal Metamodel[] Metamodels => Array.ConvertAll(models, model => model.Metamodel);

    /// <inheritdoc/>
    public KrigingModel this[int index] => models[index];

    /// <summary>The model of one response.</summary>
    /// <exception cref="BadInputException">There is none of that name.</exception>
    public KrigingModel this[string response] => models[IndexOf(response)];

    /// <summary>Opens every model in a file.</summary>
    /// <exception cref="BadInputException">The file is missing, damaged or from a later release.</exception>
    public static ModelSet Load(string path, ComputeDevice? device = null, CancellationToken cancellationToken = default) =>
        new(KrigingModel.LoadAll(path, null, device, cancellationToken));

    /// <inheritdoc/>
    public IEnumerator<KrigingModel> GetEnumerator() => models.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    internal int IndexOf(string response) => Data.ResponseNames.IndexOf(response, Responses);
}
