using System.Diagnostics;

namespace SkGpu.Exports.Tests;

/// <summary>
/// Every case's workbook, filled down and recalculated by one run of LibreOffice. Without that a test is skipped, unless
/// SKGPU_REQUIRE_OFFICE is 1.
/// </summary>
public sealed class Office : IDisposable
{
    /// <summary>A workbook of <see cref="Cases.Kinds"/> at the level 0.8, with the rows of <see cref="Typed"/>.</summary>
    public const string ByHand = "by-hand";

    private readonly Tool tool = new();
    private readonly Lazy<bool> hasRun;

    public Office() => hasRun = new(Run);

    /// <summary>What a user might type, and the point that it stands for, if any.</summary>
    public static (object[] Cells, double[] Point)[] Typed { get; } =
    [
        (["A*", 0.5, "TRUE", 7.0], [1, 0.5, 1, 7]),
        ([7.0, 0.5, true, 7.5], [4, 0.5, 1, 7.5]),
        (["AB", 0.5, 0.0, 7.0], [3, 0.5, 0, 7]),
        (["Ab", 0.5, "true", 7.0], null),
        (["*", 0.5, "true", 7.0], null),
        ([2.0, 0.5, "true", 7.0], null),
        ([null, 0.5, "true", 7.0], null),
        (["ab", 0.0, "true", 7.0], null),
        (["ab", 0.5, null, 7.0], null),
        (["ab", 0.5, 2.0, 7.0], null),
        (["ab", 0.5, "true", null], null),
        (["ab", 0.5, "true", "seven"], null),
    ];

    /// <summary>Row 0 is the example, and then come the points. A last row lacks its working cells.</summary>
    public Sheet Recalculated(string name)
    {
        Skip.If(!hasRun.Value && Environment.GetEnvironmentVariable("SKGPU_REQUIRE_OFFICE") != "1",
            "LibreOffice is not installed.");
        Assert.True(hasRun.Value, "SKGPU_REQUIRE_OFFICE is 1, and soffice is not on the PATH.");
        return new(tool[$"out/{name}.xlsx"]);
    }

    public void Dispose() => tool.Dispose();

    private bool Run()
    {
        string program = Environment.GetEnvironmentVariable("PATH").Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, "soffice")).FirstOrDefault(File.Exists);
        if (program is null)
            return false;
        foreach (string name in Cases.Names)
        {
            KrigingModel model = Cases.Model(name);
            object Cell(double value, InputKind kind) => kind.IsCategory ? kind.Format(value) : value;
            File.WriteAllBytes(tool[$"{name}.xlsx"], Cases.Exported(name, ".xlsx"));
            FillDown(name, model, [.. Cases.Points(name).Select(point => point.Zip(model.Data.InputKinds, Cell).ToArray())]);
        }
        ModelExport.Save(tool[$"{ByHand}.xlsx"], Cases.Model(Cases.Kinds), level: 0.8);
        FillDown(ByHand, Cases.Model(Cases.Kinds), [.. Typed.Select(row => row.Cells)]);

        ProcessStartInfo start = tool.Child(program,
        [
            $"-env:UserInstallation={new Uri(tool["profile"]).AbsoluteUri}", "--headless", "--convert-to", "xlsx",
            "--outdir", "out", .. Directory.GetFiles(tool.Folder, "*.xlsx"),
        ]);
        Outcome outcome = Tool.Await(start);
        Assert.True(outcome.Status == 0, outcome.Error);
        return true;
    }

    private void FillDown(string name, KrigingModel model, object[][] rows) =>
        new Sheet(tool[$"{name}.xlsx"]).FillDown([.. rows, rows[0]], lastRowsColumns: model.Data.InputCount + 4);
}
