using System.IO.Compression;
using System.Xml.Linq;

namespace SkGpu.Tables.Tests;

public sealed class SheetTests : Scratch
{
    [Fact]
    public void AWorkbookKeepsEveryDigitAndHasNoFormula()
    {
        double[] numbers = [0.1 + 0.2, -1.2345678901234567e-300, double.NaN, double.NegativeInfinity];
        string[] words = ["=1+1", "007", "<a & b>", "_x0041_"];
        TableWriter.Write(At("out.xlsx"), Stream.Null, ["=name", "value", "on"],
            [words, numbers, (bool[])[true, false, true, true]]);

        using (ZipArchive zip = ZipFile.OpenRead(At("out.xlsx")))
        {
            XElement[] parts = [.. XDocument.Load(zip.GetEntry("xl/worksheets/sheet1.xml").Open()).Descendants()];
            Assert.DoesNotContain(parts, part => part.Name.LocalName == "f");
            Assert.Equal(["=name", "value", "on", "=1+1", "007", "<a & b>", "NaN", "_x005F_x0041_", "-Infinity"],
                parts.Where(part => part.Name.LocalName == "t").Select(part => part.Value));
        }
        using var file = new InputFile(At("out.xlsx"), new());
        using Table table = file.Open();
        RowBlock block = table.CreateBlock();
        table.Read(block, 10);
        double Value(int row) => block.Read(row, 1, out double value) == CellKind.Text ? 0 : value;
        Assert.Equal(words, Enumerable.Range(0, block.Count).Select(row => block.Text(row, 0)));
        Assert.Equal(numbers, Enumerable.Range(0, block.Count).Select(Value));
        Assert.Equal((CellKind.Boolean, 0), (block.Read(1, 2, out double truth), truth));
    }

    [Fact]
    public void ASheetTakesItsLastRowAndColumnAndNoMore()
    {
        OutputFile.CheckSize("a.xlsx", 1_048_575, 16_384);
        OutputFile.CheckSize("a.csv", 1_048_576, 16_385);
        Assert.Throws<BadInputException>(() => OutputFile.CheckSize("a.xlsx", 1_048_576, 1));
        Assert.Throws<BadInputException>(() => OutputFile.CheckSize("a.xlsx", 1, 16_385));
    }
}
