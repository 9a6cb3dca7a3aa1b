namespace SkGpu.Tests.Architecture;

public sealed class LayerTests
{
    private static readonly (string, string) Top = ("Top/Model.cs", """
        partial class Model { public const int Most = 3; }
        enum Kind { Dense }
        interface ISurface;
        static class Extensions { public static int Twice(this int x) => 2 * x; }
        """);

    [Fact]
    public void The_kernels_keep_their_layers() => AssertLayers(SourceProject.Read("kernels/SkGpu.Kernels"),
        "Dispatch",
        "Devices/Checks",
        "Devices",
        "Devices/Jobs",
        "Devices/Runtime",
        "Devices/Kernels",
        "Neighbourhoods Structured Sparse",
        "Host",
        "Regression",
        "Backend",
        "Correlations",
        "Lanes Buffers");

    [Fact]
    public void The_library_keeps_its_layers() => AssertLayers(SourceProject.Library,
        "Api",
        "Studies",
        "Analysis Planning Validation Storage Export",
        "Fitting",
        "Surfaces Estimation",
        "Solvers",
        "Structure",
        "Data Designs Options Devices Numerics",
        "Errors");

    [Theory]
    [InlineData("class Low { Model model; }", "Model")]
    [InlineData("class Low { int most = Model.Most; }", "Model")]
    [InlineData("class Low { int kind = (int)Kind.Dense; }", "Kind")]
    [InlineData("class Low : ISurface;", "ISurface")]
    [InlineData("class Low { Func<int> four = () => 2.Twice(); }", "Extensions")]
    [InlineData("partial class Model;", "Model")]
    public void A_reference_upward_is_a_fault_and_one_downward_is_not(string code, string type)
    {
        var project = new SourceProject("Sample", Top, ("Bottom/Deep/Low.cs", code));
        Assert.Equal([$"Bottom/Deep/Low.cs -> {type} (Top)"], new Layers("Top", "Bottom").Faults(project));
        Assert.Empty(new Layers("Bottom", "Top").Faults(project));
    }

    [Fact]
    public void A_member_of_a_partial_class_belongs_to_its_own_file()
    {
        var project = new SourceProject("Sample",
            ("Top/Model.Files.cs", "partial class Model { void Save() { } }"),
            ("Bottom/Model.cs", "partial class Model { void Fit() => Save(); }"));
        Assert.Equal(["Bottom/Model.cs -> Model (Top)"], new Layers("Top", "Bottom").Faults(project));
    }

    [Fact]
    public void Folders_of_one_row_may_name_each_other_but_not_in_a_cycle()
    {
        (string, string)[] chain = [("A/A.cs", "class A { B b; }"), ("B/B.cs", "class B { C c; }")];
        var layers = new Layers("A B C");
        Assert.Empty(layers.Faults(new("Sample", [.. chain, ("C/C.cs", "class C;")])));
        Assert.Equal(["A/A.cs -> B (B)", "B/B.cs -> C (C)", "C/C.cs -> A (A)"],
            layers.Faults(new("Sample", [.. chain, ("C/C.cs", "class C { A a; }")])));
    }

    [Fact]
    public void A_folder_that_is_not_listed_is_a_fault() =>
        Assert.Equal(["Top/Model.cs is in no layer"], new Layers("Bottom").Faults(new("Sample", Top)));

    private static void AssertLayers(SourceProject sources, params string[] rows)
    {
        string[] faults = new Layers(rows).Faults(sources);
        Assert.NotEmpty(sources.Files);
        Assert.True(faults.Length == 0, string.Join('\n', faults));
    }
}
