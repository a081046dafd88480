using System.Globalization;
using Centile.IO.Dicom;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.IO.Runs;

/// <summary>Saves what the library has planned.</summary>
public static class RunFiles
{
    /// <summary>Writes the folder that <c>centile plan</c> writes: tables, the report, RT Plan and RT Dose.</summary>
    /// <param name="result">From <see cref="Planner"/>, with none of your own models, functions or measures.</param>
    /// <param name="casePath">The export that was planned on. The DICOM files refer to it.</param>
    /// <param name="folder">Need not exist.</param>
    /// <param name="replace">Whether a finished run in the folder may be replaced.</param>
    /// <exception cref="InputException">
    /// The folder is taken, or the result is not of this case or cannot be saved.
    /// </exception>
    public static void Write(PlanResult result, string casePath, string folder, bool replace = false)
    {
        ArgumentNullException.ThrowIfNull(result);
        ArgumentNullException.ThrowIfNull(casePath);
        ArgumentNullException.ThrowIfNull(folder);
        if (result.UsesOwnCode)
        {
            throw new InputException(
                "A run's folder cannot record your own dose model, function or risk measure. "
                    + "Save what you need from the result yourself."
            );
        }

        DicomExport export = DicomExport.Open(casePath);
        if (export.Case.Fingerprint != result.CaseFingerprint)
            throw new InputException($"{casePath}: the plan was made for another case. Give the one that was loaded.");

        // The files must not depend on the host program's culture. The worker threads inherit this one.
        CultureInfo hosts = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        try
        {
            using RunFolder claimed = RunFolder.Claim(folder, replace);
            claimed.Write(Run.Of(result, export.Case, export.Context), Workers.AllCores);
        }
        finally
        {
            CultureInfo.CurrentCulture = hosts;
        }
    }
}
