using SkGpu.Exports.Formulas;
using SpreadCheetah;

namespace SkGpu.Exports.Workbooks;

/// <summary>Writes formulas as an .xlsx file, with no macros, names or array formulas.</summary>
internal static class Workbook
{
    /// <summary>Each row that is filled down reads them all. With more, a spreadsheet is too slow to use.</summary>
    public const double MostNumbers = 4e6;

    public static void Write(ModelFormulas formulas, Stream stream, CancellationToken cancellation)
    {
        // In memory no call has to wait, so all of them finish on this thread.
        using var memory = new MemoryStream();
        WriteSheets(formulas, memory, cancellation).GetAwaiter().GetResult();
        memory.WriteTo(stream);
    }

    private static async Task WriteSheets(ModelFormulas formulas, Stream stream, CancellationToken cancellation)
    {
        var first = new PredictSheet(formulas);
        var options = new SpreadCheetahOptions
        {
            CompressionLevel = SpreadCheetahCompressionLevel.Optimal,
            PreserveStringWhitespace = true,
            WriteCellReferenceAttributes = true,
        };
        await using Spreadsheet book = await Spreadsheet.CreateNewAsync(stream, options, cancellation);
        await first.Write(book, cancellation);
        await AboutSheet.Write(book, formulas, cancellation);
        await first.Numbers.Write(book, cancellation);
        await book.FinishAsync(cancellation);
    }
}
