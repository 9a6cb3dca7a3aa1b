using static System.FormattableString;

namespace SkGpu.Fitting;

/// <summary>Fits and updates the model that one of several related outputs has from its own runs.</summary>
/// <param name="Name">Of the output, for messages.</param>
/// <param name="MayBorrow">Whether it has any others to draw on.</param>
internal sealed record SeparateModel(string Name, bool MayBorrow)
{
    /// <summary>An output with more design points keeps its separate model, since its relation is a dense fit.</summary>
    private const int MostRelated = 1000;

    public static bool IsRelatable(Metamodel model) => model.Data.Count <= MostRelated;

    /// <summary>Whether an update had to fit a model again. Relations rest on the old parameters, and go with them.</summary>
    public static bool AreRefitted(Metamodel before, Metamodel after) => !ReferenceEquals(before.Parameters, after.Parameters);

    /// <summary>A refusal names the output, and a warning says if it will draw on no other.</summary>
    public Metamodel Fit(Func<Metamodel> fit)
    {
        try
        {
            Metamodel model = fit();
            if (!MayBorrow || IsRelatable(model))
                return model;
            var alone = new ModelWarning(WarningKind.Data, Invariant($"There are more than {MostRelated:N0} design points for ") +
                $"{Name}, so it keeps its separate model. Others may still draw on that.");
            return model.WithWarnings([.. model.Record.Warnings.Union([alone])]);
        }
        catch (BadInputException error)
        {
            throw error.About($"For {Name}");
        }
    }

    public Metamodel Update(Metamodel model, Observations data, RunContext context) => Fit(() => model.Update(data, context));
}
