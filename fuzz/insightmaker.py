"""Fuzz the .InsightMaker reader: python fuzz/insightmaker.py -max_total_time=600"""

from model_files import damage, fuzz

if __name__ == "__main__":
    fuzz(".InsightMaker", damage.rearrange_xml)
