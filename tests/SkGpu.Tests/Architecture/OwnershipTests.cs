using SkGpu.Solvers;

namespace SkGpu.Tests.Architecture;

/// <summary>Ideas that have one home in the library.</summary>
public sealed class OwnershipTests
{
    private static readonly SourceProject Library = SourceProject.Library;
    private static readonly Reference[] References = Library.References();

    [Fact]
    public void Only_fitting_reads_the_options() => AssertOnlyIn(
        References.Where(use => use is { Type: nameof(FitOptions), IsMember: true }).Select(use => use.File),
        "Fitting/", "Options/", "Storage/OptionFields.cs");

    [Fact]
    public void Only_the_parameter_row_knows_the_places_of_the_kernels_parameters() =>
        AssertOnlyIn(Library.FilesThatName(typeof(Kernels.Parameters).FullName), "Structure/ParameterRow.cs");

    [Fact]
    public void Only_fitting_names_a_particular_solver_or_posterior()
    {
        Type[] contracts = [typeof(Solver), typeof(Posterior), typeof(JointPosterior)];
        HashSet<string> particular =
            [.. typeof(Solver).Assembly.GetTypes().Where(type => contracts.Any(type.IsSubclassOf)).Select(type => type.Name)];

        // An exported predictor is the dense algebra, whichever solver made the model.
        AssertOnlyIn(References.Where(use => particular.Contains(use.Type)).Select(use => use.File),
            "Solvers/", "Fitting/", "Export/PredictorDocument.cs");
    }

    private static void AssertOnlyIn(IEnumerable<string> files, params string[] homes)
    {
        string[] users = [.. files.Distinct()];
        string[] strays = Array.FindAll(users, file => !homes.Any(home => file.StartsWith(home, StringComparison.Ordinal)));
        Assert.NotEmpty(users);
        Assert.True(strays.Length == 0, string.Join('\n', strays));
    }
}
