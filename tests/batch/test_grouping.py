from afib.batch import grouping
from afib.io.stages.collect_files import UploadedFiles


def test_files_are_grouped_into_recordings():
    names = ["labels.csv", "README.md", "a.zip", "b.csv", "r.hea", "r.dat", "r.atr", "walk/Accelerometer.csv"]
    names += ["walk/meta/time.csv", "m/s1_Accelerometer.csv", "m/s1_Gyroscope.csv", "m/s2_Accelerometer.csv"]
    assert grouping.group_recordings(UploadedFiles(dict.fromkeys(names, b"r 1 250 9\nr.dat 16"))) == {
        "a.zip": ["a.zip"],
        "b.csv": ["b.csv"],
        "m/s1_Accelerometer.csv": ["m/s1_Accelerometer.csv", "m/s1_Gyroscope.csv"],
        "m/s2_Accelerometer.csv": ["m/s2_Accelerometer.csv"],
        "r.hea": ["r.hea", "r.dat", "r.atr"],
        "walk": ["walk/Accelerometer.csv", "walk/meta/time.csv"],
    }
